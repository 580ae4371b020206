REM A classic eWON asks a weighbridge for its weight over a serial line.
REM The scale answers "W", two bytes of kilograms, and their sum as a check.
eWON_init_section:
  OPEN "com:1,9600,8n1n" FOR BINARY OUTPUT AS 1
  ONCHANGE "TruckPresent", "GOTO Weigh"
END

Weigh:
  IF TruckPresent@ = 0 THEN END
  t% = 0
Ask:
  t% = t% + 1
  PUT 1, "?" + CHR$(13)
  r$ = ""
  TSET 2, 2
Listen:
  r$ = r$ + GET 1, 4
  IF LEN r$ >= 4 THEN GOTO Check
  IF NOT TGET 2 THEN GOTO Listen
  GOTO Retry
Check:
  IF r$(1) <> "W" THEN GOTO Retry
  IF (FCNV r$(2 TO 3), 6) = ASCII r$(4) THEN GOTO Accept
Retry:
  IF t% < 3 THEN GOTO Ask
  TSET 2, 0
  ScaleFault@ = 1
  LOGEVENT "The scale gave no valid answer", -1
END

Accept:
  TSET 2, 0
  k% = FCNV r$(2 TO 3), 10, 2
  Weight@ = k%
  ScaleFault@ = 0
  OPEN "file:/usr/tickets.csv" FOR TEXT APPEND AS 2
  PUT 2, TIME$; k%
  CLOSE 2
  PRINT "Weighed "; k%; " kg"
END
