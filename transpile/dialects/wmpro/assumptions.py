"""The readings of the WMPro that no device has confirmed. An id keeps its meaning for good."""

from transpile.diagnostics import Assumption

PUNCTUATION = Assumption(
    "A401",
    "Outside a DEVICETYPE, the punctuation and some keywords are as docs/wmpro.md describes them.",
    "The vendor's public drivers show the punctuation of a DEVICETYPE, and the user manual shows "
    "the start of a routine. For the rest, we have only a copy of the reference manual that has "
    "lost its punctuation.",
    "Convert any Userscript.gps that a device has accepted.",
)
SCAN = Assumption(
    "A402",
    "Statements take no time. BOOT runs at once, and the first scan runs a second later. UPDATE "
    "waits a second, and then updates the channels. Inputs are read and outputs are set at the "
    "moment of the scan.",
    "The device spreads its reads and writes over the second.",
    'PRINT("second", TIME_SEC);',
)
LEVELS = Assumption(
    "A403",
    "Each operator in the manual's table has a priority of its own, and equal operators are "
    "evaluated from left to right. A leading minus has the priority of NOT. So a / b * c means a "
    "/ (b * c), and a + b - c means a + (b - c).",
    "The table has one operator in each row, with the highest priority first. Its only example "
    "does not settle the question.",
    'PRINT("1 if so, else 4", 4 / 2 * 2);',
)
EDGES = Assumption(
    "A404",
    "A negative number divided by 0 is -BIG, and 0 / 0 is BIG. MOD has the sign of its left "
    "side, works on fractions, and gives 0 if its right side is 0. A negative number raised to a "
    "fractional power is 0.",
    "The manual gives only 2 / 0, 11 MOD 5 and SQRT(-1).",
    'PRINT("a", -2 / 0); PRINT("b", -7.5 MOD 2); PRINT("c", 1 MOD 0);',
)
FUNCTIONS = Assumption(
    "A405",
    "The functions COS, TAN, ASIN, ACOS, ATAN, EXP, ABS and CEIL exist, and work as in C. ASIN "
    "and ACOS limit their argument to the range -1 to 1. ROUND rounds a half away from zero, so "
    "ROUND(2.5) is 3.",
    "The manual's list of functions is a picture that is missing from our copy. Its text calls "
    "them the standard library's functions.",
    'PRINT("3 if so", ROUND(2.5)); PRINT("a", ASIN(2));',
)
PRINTING = Assumption(
    "A406",
    "PRINT writes its text, then a space unless the text ends in one, and then the value with "
    "six decimals.",
    "The manual's table of results has six decimals.",
    'PRINT("x", 1);',
)
INITIATORS = Assumption(
    "A407",
    "In a definition, = sets a field unless a user has edited the object. Any other single sign "
    "sets the field only if the object is unused. If a backup.par has an object but not its "
    "flags, the object counts as edited.",
    "The manual describes three such signs, which it calls initiators. Only := is legible in our "
    "copy.",
    "Read the DEFINE of any parameter in a device's Appscript.gps.",
)
MATH_FUNCTIONS = Assumption(
    "A408",
    "A pulse counter is ready for the next pulse once its input is at or below its limit. MEAN, "
    "MIN and MAX start again once they have as many samples as their interval. A channel that a "
    "database has stored is reset at its next update, as in the manual's listings.",
    "The comparison signs are missing from our copy of those listings.",
    "Give a channel MEAN with an interval of 3, and feed it 1, 2, 3, 4.",
)
ALARMS = Assumption(
    "A409",
    "A filter of n delays an alarm's change by n seconds. A MANUAL alarm ends when its cause has "
    "gone and it has been acknowledged, in either order. An ACKNOWLEDGE alarm ends when its "
    "cause has gone, and can be acknowledged before or after that. In a backup.par, AUTOMATIC is "
    "0, ACKNOWLEDGE is 1 and MANUAL is 2.",
    "The user manual describes the three kinds, but gives neither their keywords nor their "
    "numbers.",
    "Raise an alarm of each kind, end its cause, and see which stays active. Read their p1102.",
)
TIME_LEFT = Assumption(
    "A410",
    "TIMELEFT gives BIG for a time control that is never going to change. If a weekly period's "
    "stop time is before its start time, it ends on the next day.",
    "The manual speaks only of the next predicted change.",
    'PRINT("left", TIMELEFT(Unused));',
)
BANK = Assumption(
    "A411",
    "In a backup.par, the math functions are numbered from 1, in the order in which the manual "
    "describes them. Each line has the form [RWE]p501x1y0z0=Outdoor, which here names channel 1 "
    "Outdoor.",
    "The manual does not give these numbers, and the punctuation is missing from our copy of its "
    "sample lines.",
    "Compare p509 in a backup.par with each channel's page.",
)
CODECS = Assumption(
    "A412",
    "In a telegram, FLOAT begins with its least significant byte, as WORD does. RFLOAT begins "
    "with its most significant byte. In an answer, = compares the bytes.",
    "The manual calls FLOAT's order native. The vendor's drivers show that WORD is low byte first "
    "and unsigned, but none that was read has a FLOAT.",
    "DATA[0] := FLOAT(1);",
)
CHECKSUMS = Assumption(
    "A413",
    "The checksum MODBUS is sent with its high byte first, unless it is SWAPPED. The other "
    "16-bit checksums are sent with the low byte first, unless they are SWAPPED. POLY is given "
    "in its unreflected form. POSTBYTES n puts a question's checksum before the last n bytes.",
    "The manual has frames for MODBUS SWAPPED alone. The vendor's M-Bus drivers have POSTBYTES, "
    "but their questions are too short to get a checksum.",
    "CHECKSUM SUM16 POSTBYTES 1;",
)
BUS = Assumption(
    "A414",
    "Questions are sent just after a scan. A question that fails is repeated after the next "
    "scan. A device's status becomes Failed when its failures in a row reach its limit, which is "
    "3 by default.",
    "The manuals allow one question a second for each device. They give the status Trying until "
    "its first answer, and after a failure. They give no finer timing, and no default for the "
    "limit.",
    "Unplug a device, and watch its status and counters.",
)
MEMBERS = Assumption(
    "A415",
    "A group's members are selected again each time the group is used. They are taken in the "
    "order of their numbers, cut to MAX, and only then sorted.",
    "The manual does not say when the list is made.",
    "Change, in an iterator, a variable that SELECT reads; then print the group's COUNT.",
)
STATISTICS = Assumption(
    "A416",
    "Q1 and Q3 are the medians of the lower and the upper half. For an odd count, both halves "
    "include the middle value. STD divides by n - 1. Every statistic of an empty group is 0.",
    'For an odd count the manual says "mean", which would not be a quartile. The STD function of '
    "channels uses n - 1.",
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
    "The operator & first cuts the fraction off both sides, and treats them as signed 32-bit "
    "integers. Its priority lies between those of AND and ^.",
    "The manual does not mention it. The vendor's drivers use it on bytes, and rely on it being "
    "evaluated before a subtraction.",
    'PRINT("6 if so", -1.9 & 6); PRINT("4 if so, else 0", 3 & 2 * 2);',
)
CHARACTER_GAP = Assumption(
    "A419",
    "On the device, CHRGAPTIMEOUT only allows longer pauses within an answer. Here a pause never "
    "ends an answer, which may take until the TIMEOUT.",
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
    "A database mail contains the rows that have not been delivered yet. If an alarm triggers "
    "it, it contains the latest rows. If there are more rows than its limit, the oldest are left "
    "out. Its layout is that of a device mail. Each kind of mail has one list of recipients, and "
    "a mail's name is its subject. A device mail with an interval of 28 to 31 days is sent once "
    "a month.",
    "The user manual shows a device mail. Its pages on database mail were not available.",
    "Compare a mail of each kind from the device with ours.",
)
WEB = Assumption(
    "A423",
    "getpar puts a semicolon between values, but none at the end. It gives the value of a "
    "channel or a parameter with its configured decimals. A refused request gets the HTTP status "
    "400. The clock, p14, has the form 2026-01-05 08:00:00.",
    "The manual's examples have lost their punctuation, and show no status.",
    "Open getparx.ssi?pararg=p501x0y0z0;p507x0y0z0 on the device and here, and compare.",
)
