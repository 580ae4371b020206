"""The readings of the WMPro that no device has confirmed. An id keeps its meaning for good."""

from transpile.diagnostics import Assumption

PUNCTUATION = Assumption(
    "A401",
    "Outside a DEVICETYPE, the punctuation and some keywords are as the WMPro page has them.",
    "The vendor's public drivers show the signs of a DEVICETYPE, and the user manual the start of "
    "a routine. For the rest there is only a copy of the reference manual that has lost its signs.",
    "Convert any Userscript.gps that a device has accepted.",
)
SCAN = Assumption(
    "A402",
    "Code takes no time. BOOT runs at once, and the first scan a second later. UPDATE waits a "
    "second, and then updates the channels. Inputs are read, and outputs set, at the scan itself.",
    "The device spreads its readings and writings over the second.",
    'PRINT("second", TIME_SEC);',
)
LEVELS = Assumption(
    "A403",
    "Each operator of the manual's table is a level of its own, and groups from the left. A minus "
    "sign ranks with NOT. So a / b * c is a / (b * c), and a + b - c is a + (b - c).",
    "The table has one operator a row, highest first. Its one example settles nothing.",
    'PRINT("1 if so, else 4", 4 / 2 * 2);',
)
EDGES = Assumption(
    "A404",
    "A negative number over 0 is -BIG, and 0 / 0 is BIG. MOD has the dividend's sign, takes "
    "fractions, and gives 0 for a divisor of 0. A negative number's fractional power is 0.",
    "The manual gives only 2 / 0, 11 MOD 5 and SQRT(-1).",
    'PRINT("a", -2 / 0); PRINT("b", -7.5 MOD 2); PRINT("c", 1 MOD 0);',
)
FUNCTIONS = Assumption(
    "A405",
    "COS, TAN, ASIN, ACOS, ATAN, EXP, ABS and CEIL exist, as in C. ASIN and ACOS limit their "
    "argument to -1 to 1. ROUND takes a half away from zero.",
    "The manual's list is a lost picture, which it calls the standard library's functions.",
    'PRINT("3 if so", ROUND(2.5)); PRINT("a", ASIN(2));',
)
PRINTING = Assumption(
    "A406",
    "PRINT writes its text, a blank unless the text ends in one, and the value with six decimals.",
    "The manual's table of results has six decimals.",
    'PRINT("x", 1);',
)
INITIATORS = Assumption(
    "A407",
    "= sets a field unless a user has edited the object. Any other single sign sets it only if the "
    "object is unused. An object in a backup.par that gives no flags for it counts as edited.",
    "The manual describes three initiators, and only := can be made out.",
    "Read the DEFINE of any parameter in a device's Appscript.gps.",
)
MATH_FUNCTIONS = Assumption(
    "A408",
    "A pulse counter is ready again at or below its limit. MEAN, MIN and MAX start afresh once "
    "they have as many samples as their interval. A channel that a database has stored is reset "
    "at its next update, as the manual's listings have it.",
    "The listings have lost their comparison signs.",
    "Give a channel MEAN with an interval of 3, and feed it 1, 2, 3, 4.",
)
ALARMS = Assumption(
    "A409",
    "A filter of n delays a change by n seconds. A MANUAL alarm ends when its cause has gone and "
    "it has been acknowledged, in either order. An ACKNOWLEDGE alarm ends with its cause, and can "
    "be acknowledged before or after that. In a backup.par, AUTOMATIC, ACKNOWLEDGE and MANUAL are "
    "0, 1 and 2.",
    "The user manual describes the three kinds, but gives neither their keywords nor their "
    "numbers.",
    "Raise an alarm of each kind, end its cause, and see which stays active. Read their p1102.",
)
TIME_LEFT = Assumption(
    "A410",
    "TIMELEFT is BIG for a time control that is not going to change. A weekly period whose stop is "
    "before its start ends on the next day.",
    "The manual speaks only of the next predicted change.",
    'PRINT("left", TIMELEFT(Unused));',
)
BANK = Assumption(
    "A411",
    "Math functions are numbered from 1 in the order in which the manual describes them. A line of "
    "backup.par is like [RWE]p501x1y0z0=Outdoor.",
    "The manual has no such numbers, and its sample lines have lost their signs.",
    "Compare p509 in a backup.par with each channel's page.",
)
CODECS = Assumption(
    "A412",
    "FLOAT begins with its least significant byte, as WORD does, and RFLOAT with the most. In an "
    "answer, = compares the bytes.",
    "The manual calls FLOAT's order native. The vendor's drivers show that WORD is low byte first "
    "and unsigned, but none that was read has a FLOAT.",
    "DATA[0] := FLOAT(1);",
)
CHECKSUMS = Assumption(
    "A413",
    "Plain MODBUS is sent high byte first. The other 16-bit sums go low byte first unless SWAPPED. "
    "POLY is not reflected. POSTBYTES n puts a question's checksum before its last n bytes.",
    "The manual has frames for MODBUS SWAPPED alone. The vendor's M-Bus drivers have POSTBYTES, "
    "but their questions are too short to get a checksum.",
    "CHECKSUM SUM16 POSTBYTES 1;",
)
BUS = Assumption(
    "A414",
    "Questions go out just after a scan, and a failed one is repeated after the next. A device is "
    "Failed after its limit of failures in a row, which starts at 3.",
    "The manuals allow a device one question a second, and call it Trying until its first answer "
    "and after a failure. They give no finer timing, and no first value for the limit.",
    "Unplug a device, and watch its status and counters.",
)
MEMBERS = Assumption(
    "A415",
    "A group's members are chosen anew at each use, in the order of their numbers, and cut to MAX "
    "before they are sorted.",
    "The manual does not say when the list is made.",
    "Change, in an iterator, a variable that SELECT reads; then print the group's COUNT.",
)
STATISTICS = Assumption(
    "A416",
    "Q1 and Q3 are the medians of the halves, which for an odd count both include the middle "
    "value. STD divides by n - 1. Each statistic of an empty group is 0.",
    "For an odd count the manual says mean, which is no quartile. The channels' STD uses n - 1.",
    "For members 1, 2, 6, 7 and 9, Q1 is 2 if so, and else 3.",
)
AEACOM = Assumption(
    "A417",
    "An AeACom device comes online at the end of the cycle in which it appears, if a segment is "
    "free.",
    "On the bus, devices pick segments at random, which may take a few cycles.",
    "Plug in a device, and time its status.",
)
BITS = Assumption(
    "A418",
    "& cuts both sides toward zero, to 32-bit integers with a sign. It ranks between AND and ^.",
    "The manual does not have it. The vendor's drivers use it on bytes, and rely on its ranking "
    "above a subtraction.",
    'PRINT("6 if so", -1.9 & 6); PRINT("4 if so, else 0", 3 & 2 * 2);',
)
CHARACTER_GAP = Assumption(
    "A419",
    "CHRGAPTIMEOUT only lets an answer pause for longer. Here no pause cuts an answer short: it "
    "may take until the TIMEOUT.",
    "One of the vendor's drivers has it, with no unit. A PC cannot time the gaps between bytes.",
    "Answer a question in two halves, with a growing pause between them, and watch the counters.",
)
OUTPUT_SCALING = Assumption(
    "A420",
    "An output's signal is (value - offset) / scale, the reverse of an input's scaling.",
    "The user manual's formula has a plus, but its text says that outputs are scaled as inputs "
    "are.",
    "Give an analogue output the scale 10 and the offset 20, and feed it 50: 3 V if so, else 7 V.",
)
WMSHARE = Assumption(
    "A421",
    "In a backup.par, a WMShare device's IP address is the first four numbers of its p2005, and "
    "its interval is the first code of its p2004. The export is switched off by p2320 = 0. After a "
    "failed request, the next one is made at the usual interval.",
    "The user manual shows share.txt and the dialogs. The reference manual does not say where the "
    "address, the interval or the export's switch is stored.",
    "Add a WMShare device, switch the export on, and compare a backup.par from before and after.",
)
MAIL = Assumption(
    "A422",
    "A database mail has the rows that have not been delivered yet, or on an alarm the latest "
    "rows. Beyond its limit it leaves out the oldest. It is laid out like a device mail. Each kind "
    "of mail has one list of recipients, and a mail's name is its subject. A device mail with an "
    "interval of 28 to 31 days goes out monthly.",
    "The user manual shows a device mail. Its pages on database mail were not at hand.",
    "Compare a mail of each kind from the device with ours.",
)
WEB = Assumption(
    "A423",
    "getpar separates values by semicolons, with none at the end. It gives a channel's or a "
    "parameter's value with its decimals. A refusal has the HTTP status 400. The clock, p14, "
    "reads like 2026-01-05 08:00:00.",
    "The manual's examples have lost their punctuation, and show no status.",
    "Open getparx.ssi?pararg=p501x0y0z0;p507x0y0z0 on the device and here, and compare.",
)
