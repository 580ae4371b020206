"""The readings of eWON BASIC that no device has confirmed. An id keeps its meaning for good."""

from transpile.diagnostics import Assumption

REAL_TEXT = Assumption(
    "A101",
    "A real is shown with up to 7 significant digits and no trailing zeros.",
    "The manual promises 7 digits, and exports drop trailing zeros. The comments in the manual's "
    "examples show 10.00, though. To use another format, set device.real_format in a scenario.",
    "a = 10 : PRINT a\nPRINT STR$(1 / 3)",
)
DIVISION = Assumption(
    "A102",
    "Division always gives a real, and dividing by zero is error 32.",
    "Public programs add 10/60 to counters of minutes, which works only with a real result. The "
    "manual lists error 32 but does not say what causes it.",
    "PRINT 7 / 2\na% = 0 : PRINT 1 / a%",
)
POWER_PRIORITY = Assumption(
    "A103",
    "The operator ^ has the same priority as * and /, and they are evaluated from left to right. "
    "So 2 * 3 ^ 2 is 36.",
    "The manual says so. One answer in a forum says that ^ comes first.",
    "PRINT 2 * 3 ^ 2",
)
NUMBERS = Assumption(
    "A104",
    "Integers wrap around at 32 bits. Reals are rounded to 32 bits after each operation, and so "
    "is an integer variable that is combined with a real. A real that is too large for an "
    "integer gives the nearest integer limit. MOD has the sign of its left side, and a true "
    "comparison gives 1.",
    "The manual gives the two ranges and IEEE single precision. The rest is how C behaves on "
    "such processors.",
    "a% = 2147483647 : PRINT a% + 1\nb% = 1E10 : PRINT b%\nPRINT -7 MOD 3; 2 > 1",
)
SLICE_RANGE = Assumption(
    "A105",
    "Reading a part of a string beyond its end is error 5. An empty range such as a$(1 TO 0) "
    'gives "". Assigning to a part of a string does not change the string\'s length.',
    "One public program checks the length before it takes a part, but it uses empty ranges "
    "without a check.",
    'a$ = "abc" : PRINT a$(1 TO 0)\na$(1 TO 2) = "x" : PRINT a$\nPRINT a$(2 TO 9)',
)
TEXT_ARRAYS = Assumption(
    "A106",
    "In DIM a$(2, 4), the last size is the width of each row. A shorter text is padded with "
    "spaces, and a longer one is cut.",
    "Public programs apply RTRIM to every row that they read. That a longer text is cut is a "
    "guess.",
    'DIM a$(2, 4) : a$(1) = "x" : a$(2) = "abcdef"\nPRINT "["; a$(1); a$(2); "]"',
)
UNSET = Assumption(
    "A107",
    "Reading a variable before it is set is error 16. The exceptions are a% to z%, a$ to z$, "
    "names that begin with $, and variables that are passed by reference.",
    "The manual suggests RESUMENEXT as a way to test whether a variable exists, but one of its "
    "examples increments s% without setting it first.",
    "PRINT q%\nPRINT neverset",
)
FOR_LOOPS = Assumption(
    "A108",
    "The start and end of a FOR are evaluated once. After the loop, the counter is one step past "
    "its last value. With STEP 0, the body runs once.",
    "The manual says only that the body always runs at least once. No public program reads the "
    "counter after the loop.",
    "n% = 3\nFOR i% = 1 TO n%\nn% = 1\nNEXT i%\nPRINT i%",
)
ERRORS = Assumption(
    "A109",
    "An error ends the section or handler that is running, and queues the ONERROR command. Later "
    "events are still handled.",
    "Public programs retry a failing MQTT connection from a timer.",
    'TSET 1, 1 : ONTIMER 1, "PRINT 1"\nONERROR "PRINT 2"\nPRINT 1 / 0',
)
RESUMING = Assumption(
    "A110",
    "With RESUMENEXT on, a statement that fails is skipped. An IF whose condition fails counts "
    "as false. In a FOR, a start or end that fails counts as 0, and a step as 1. Errors 12 and "
    "13 still end the section or handler.",
    "The manual describes RESUMENEXT, but does not say where the program continues.",
    'SETSYS PRG, "RESUMENEXT", 1\nPRINT 1 / 0 : PRINT "same line"\n'
    'IF 1 / 0 THEN PRINT "then" ELSE PRINT "else"',
)
LOOSE_IF = Assumption(
    "A111",
    "If an IF has neither of the manual's two forms, its ELSE and ENDIF are matched the way that "
    "the layout of the lines suggests.",
    "A public program has a one-line IF that is followed by ELSE and ENDIF on lines of their "
    "own, in code that always runs.",
    'IF 1 THEN PRINT "then"\nELSE\nPRINT "else"\nENDIF',
)
FLEXY_FORMS = Assumption(
    "A112",
    "GOTO and GOSUB accept any string as the label. A parameter declared as @$name is passed by "
    "reference. Functions may call themselves and may have local arrays.",
    "This is from memory of the Flexy reference, which was not available. No public program uses "
    "these forms.",
    "FUNCTION up(@$n%)\n$n% = $n% + 1\nENDFN\na% = 1 : @up(a%) : PRINT a%",
)
LEAVING_FUNCTIONS = Assumption(
    "A113",
    "A GOTO from inside a function to a label outside it abandons all open calls, so none of "
    "them returns.",
    "One public program does this. No manual says what happens to the call.",
    'FUNCTION f()\nGOTO out\nENDFN\n@f : PRINT "back" : END\nout: PRINT "out" : RETURN',
)
OPERANDS = Assumption(
    "A114",
    "A function without brackets takes only the next value as its argument. So LEN a$ - 1 means "
    "(LEN a$) - 1.",
    "Public programs make sense only in this reading, and they put brackets around longer "
    "arguments.",
    'a$ = "abc" : PRINT LEN a$ - 1',
)
MIXING = Assumption(
    "A115",
    "A number that is stored in a string variable becomes text. Text that is given to a command "
    "that needs a number is read as a number. Any other mix of text and numbers is error 18.",
    "The manual lists error 18, but one of the vendor's scripts passes a string variable to TSET.",
    'a$ = 5 : TSET 1, a$\nPRINT "x" + 1',
)
TIMING = Assumption(
    "A116",
    "Statements take no time. One pass of the cyclic section or of a waiting loop takes 10 ms. "
    "The queue holds 128 requests, and a restart takes 1 s.",
    'The manual gives no speeds. Of the queue it says only "more than 100 requests".',
    'a% = GETSYS PRG, "MSEC"\nFOR i% = 1 TO 10000\nNEXT i%\nPRINT (GETSYS PRG, "MSEC") - a%',
)
TAG_VALUES = Assumption(
    "A117",
    "Reading a tag gives a value of the tag's own type, and a DWORD is unsigned. Tag names "
    'ignore case. An unknown tag is error 16, or error -4 in SETSYS TAG, "LOAD". A write to a '
    "tag of bad quality is lost.",
    "Public Flexy programs apply TYPE$ to GETIO and test for -4. The classic manual says that "
    "every tag gives a real.",
    'PRINT TYPE$ GETIO "SomeIntegerTag"\nPRINT GETIO "NoSuchTag"',
)
ALARMS = Assumption(
    "A118",
    "An alarm begins when the value passes its limit, not when it equals it. It ends when the "
    "value has come back by the deadband. Going from HIGH to HIHI raises the alarm again.",
    "The vendor's documents name the fields and states, but do not say what happens exactly at a "
    "limit.",
    'ONALARM "Level", "PRINT ALSTAT \'Level\'"\nREM Then set Level to exactly its high limit.',
)
ACTIONS = Assumption(
    "A119",
    "Scheduled actions, such as sending a mail, run one after another and take 0.1 s each. If "
    "the server cannot be reached, the status is 32601. An HTTP error status or a redirect "
    "counts as success for REQUESTHTTPX, but as failure for GETHTTP and PUTHTTP.",
    "The status codes are those of the vendor's Java library. The 0.1 s is our own choice.",
    'ONSTATUS "PRINT GETSYS PRG, \'ACTIONSTAT\'"\nREQUESTHTTPX "http://192.0.2.1/", "GET"',
)
MQTT = Assumption(
    "A120",
    "MQTT status is 3 while connecting, 4 when disconnected and 5 when connected. The client "
    "reconnects by itself. Publishing while disconnected is error 28.",
    "Public programs test for 5 and handle error 28. The numbers 3 and 4 are from memory.",
    'MQTT "OPEN", "probe", "192.0.2.1" : MQTT "CONNECT"\nPRINT MQTT "STATUS"',
)
CONVERSIONS = Assumption(
    "A121",
    "If SFMT is given a positive size, it cuts or pads its result to that size. FCNV reads up to "
    "the end of the number, and gives 0 if the text has none. It gives a negative integer only "
    "from four bytes.",
    "The manual describes the sizes, but has no example of these cases.",
    'PRINT "["; SFMT 5, 30, 4, "%d"; "]"\nPRINT FCNV "12x", 30, 0, "%d"',
)
DAY_OF_YEAR = Assumption(
    "A122",
    "DOY counts from 0, so the first of January is day 0.",
    "The manual gives the range 0 to 365.",
    'PRINT DOY "01/01/2026 12:00:00"',
)
RARE_WORDS = Assumption(
    "A123",
    "MEMORY reports fixed, large figures. LOGGROUPIO takes the letters of tag groups. PUTSFTP "
    "takes the same arguments as PUTFTP.",
    "This is from memory of the Flexy reference. No public program uses these commands.",
    'PRINT MEMORY "TOT"\nLOGGROUPIO "A"',
)
LOGGING = Assumption(
    "A124",
    "A tag that is logged by interval or by deadband gets a first record each time the device "
    "starts, and the interval counts from then. A value is logged if it differs from the last "
    "record by more than LogDB, or if its quality has changed.",
    "The vendor says only which settings turn each kind of logging off, and that a restart logs "
    "a value.",
    'Level@ = Level@ + 1\nPUTFTP "h.txt", "[$dtHL $ftT $tnLevel]"',
)
EXPORTS = Assumption(
    "A125",
    "An export such as [$dtHL] is made when its mail or upload begins, which is after the "
    "handler that asked for it has ended. The field $ut, which marks the records as exported, "
    "takes effect only if that mail or upload succeeds. If no end time is given with $et, the "
    "export runs to the end of the log. The table $dtHT repeats each tag's last value, and shows "
    "Undef before the first. The column names of $dtEV, the names of attachments, and most "
    "action names in $dtSS are guesses.",
    "The only real exports that we have seen are $dtTL and $dtIV. The rest follows the vendor's "
    "guide and parsers. A public script looks for the action names HTTP Request, SFTP Put and "
    "TCP/IP Connect.",
    'SENDMAIL "a@example.com", "", "", "[$dtEV] [$dtSS] [$dtHT $stL $ut] &[$dtAH]"',
)
BINARY_FILES = Assumption(
    "A126",
    "From firmware 6 on, the second word of each record in an ircall.bin has 2 bits for the "
    "quality, 4 for the type, 10 for the milliseconds and 16 for a counter. Integers are stored "
    "as integers. An inst_val.bin has the revision number 1, and leaves out string tags.",
    "The vendor's note describes only the older layout. We have found no real file of either kind.",
    'PUTFTP "h.bin", "[$dtHL]"\nPUTFTP "h.txt", "[$dtHL $ftT]"',
)
INCLUDES = Assumption(
    "A127",
    "In a web page, ParamSSI takes an export descriptor in brackets, and VarSSI takes a name and "
    "a default. The output of every include is escaped for HTML unless SSIOutputMode is 0. After "
    "a form, the browser is redirected to ResultPageOk.",
    "Public pages use only TagSSI and ExeSSI. Escaping is the Flexy's default.",
    "<%#VarSSI,a,none%> <%#ParamSSI,[$dtIV $ftT]%>",
)
MODBUS = Assumption(
    "A128",
    "On a real Modbus bus, register 1 is address 0 in the request, and #n selects a bit. A "
    "written value is rounded, and limited to the range of its type. A write-only tag returns to "
    "0 within a second. IORCV gives the reply without the unit's address, so it starts at the "
    "function code. A float that the eWON serves has its low word first.",
    "The vendor's reference guide gives the ranges and letters, but none of these details.",
    'a% = IOSEND "MODBUS", "1", q$\nREM later: PRINT ASCII(IORCV a%)',
)
SPACED_TIME = Assumption(
    "A129",
    "In an export, a relative time may have spaces and a plus sign before its number. So $st_m + "
    "5 means five minutes ago, just as $st_m5 does.",
    "A program that is in use builds such a time, and sends the export that results. The "
    "vendor's guide says that a field ends at a space.",
    'OPEN "exp:$dtEV $st_m + 5" FOR TEXT INPUT AS 1\nPRINT GET 1, 2000',
)
STATUS_FIELDS = Assumption(
    "A130",
    "GETSYS INF and $dtES describe a Flexy 205 with firmware 14.7 and a modem. To give a field "
    "your own device's value, set it under device.inf in a scenario.",
    "Public programs show the names of the fields, and the form of a few. The values are made up.",
    'SETSYS INF, "LOAD"\nPRINT GETSYS INF, "FwrVersion"\nPRINT GETSYS INF, "ModemInitStatus"',
)
LATE_ERRORS = Assumption(
    "A131",
    "A faulty line gives its error only when it runs. A missing label or function is error 7, an "
    "array without DIM is 16, a missing argument is 20, and a call with the wrong number of "
    "arguments is 5. A stray NEXT is 11, a stray ENDIF 30, and a stray ELSE 31. An IF that has "
    "to skip to a missing ENDIF is 29. A FOR without NEXT is not an error.",
    "In programs that are in use, we have seen a handler whose label is missing, and a stray "
    "ENDIF. The manual lists the codes, but does not say when each occurs.",
    'PRINT "started" : IF 0 THEN GOTO Nowhere\nPRINT "still running"\nENDIF',
)
LONG_LITERALS = Assumption(
    "A132",
    "A quoted string in the program may have any length.",
    "One author reports that a string of over 255 characters crashes the device. scriptlift "
    "warns about such a string, but does not imitate the crash.",
    'PRINT LEN "..."\nREM Put 300 characters between the quotes, on a device that may restart.',
)
EXPORT_TYPES = Assumption(
    "A133",
    "The exports $dtPG, $dtFW, $dtPP, $dtSV, $dtRE and $dtTR fail with a message that names "
    "them, and so does $dtRL in binary form. $dtIV includes the string tags, and $dtIS has only "
    "those, with the same columns. The fourth column of $dtAH is called Type.",
    "The vendor's guide lists these exports. Either they hold the device's own program, firmware "
    "or diagnostics, or their layout is not published. One real $dtIV export has a string tag.",
    'SENDMAIL "a@example.com", "", "", "[$dtIV $ftT] [$dtIS $ftT] [$dtAH] &[$dtRL $tnLevel]"',
)
PLC_TAGS = Assumption(
    "A134",
    "On a real S7 link, the bit #n of a word counts from the word's lowest bit, so #0 lies in "
    "its second byte. A counter or a timer gives its raw 16 bits. A topic without a period is "
    "polled every 2 s. ABLOGIX topics have the same settings as those of S73&400.",
    "The vendor's reference guide gives the areas, letters and ranges, but none of these details. "
    "No ABLOGIX configuration is public.",
    "REM with the tags Whole = MW0 and Lowest = MW0#0\nWhole@ = 1\nREM later: PRINT Lowest@",
)


BEHIND_KEYWORD = {
    "DOY": (DAY_OF_YEAR,),
    "IOSEND": (MODBUS,),
    "LOGIO": (LOGGING,),
    "MQTT": (MQTT,),
    "ONERROR": (ERRORS,),
    **dict.fromkeys(("ALMACK", "ALSTAT", "ONALARM"), (ALARMS,)),
    **dict.fromkeys(("FCNV", "SFMT"), (CONVERSIONS,)),
    **dict.fromkeys(("GETIO", "TYPE$"), (TAG_VALUES,)),
    **dict.fromkeys(("GETHTTP", "ONSTATUS", "PUTHTTP", "REQUESTHTTPX"), (ACTIONS,)),
    **dict.fromkeys(("LOGGROUPIO", "MEMORY", "PUTSFTP"), (RARE_WORDS,)),
    **dict.fromkeys(("REBOOT", "TGET"), (TIMING,)),
}
