Rem --- eWON start section: Init Section
eWON_init_section:
Rem --- eWON user (start)
  // Fill between these marks, in percent
  LowMark% = 20
  HighMark% = 80

  starts% = 0
  TSET 1, 10
  ONTIMER 1, "GOTO CheckTank"
END

CheckTank:
  IF TankLevel@ >= HighMark% THEN Pump@ = 0
  IF TankLevel@ >= LowMark% THEN GOTO Done
  IF Pump@ = 1 THEN GOTO Done // already filling
  Pump@ = 1
  starts% = starts% + 1
  GOSUB Notify
Done:
END

// The duty engineer hears of every start
Notify:
  SENDMAIL "ops@example.com", "", "Pump started", "Start no. " + STR$ starts%
RETURN
Rem --- eWON user (end)
End
Rem --- eWON end section: Init Section
