"""The readings of the DXM that no device has confirmed. An id keeps its meaning for good."""

from transpile.diagnostics import Assumption

AS_SCRIBA = Assumption(
    "A201",
    "The DXM behaves like desktop ScriptBasic 2.0 with 32-bit integers, apart from that "
    "interpreter's defects. So it has the same built-in functions, and PRINT shows 1.5 as "
    "1.500000e+00.",
    "The DXM manual describes a port of desktop ScriptBasic, and says only that an integer is a "
    "C long.",
    'PRINT 1.5, " ", 2147483647 + 1, " ", NOT 1, "\\n"',
)
REAL_LITERALS = Assumption(
    "A202",
    "A real that is written in the program, or read from text, is rounded correctly. So 0.3 = 3 "
    "/ 10 is true.",
    "Desktop ScriptBasic adds up the digits with small errors, so that this comparison is false "
    "there. We treat that as a defect.",
    'PRINT 0.3 = 3 / 10, " ", INT(0.29 * 100), "\\n"',
)
OVERSIZED = Assumption(
    "A203",
    "Where an integer is needed, a number that is too large gives the nearest integer limit. In "
    "text comparisons, characters above 127 come after all ASCII characters.",
    "ARM processors behave like this, and we assume that the DXM has one. An x86 processor "
    "differs in both points.",
    'PRINT 4294967295, " ", (65535 * 65536 + 1) AND 255, " ", CHR(200) > "a", "\\n"',
)
UNSIGNED = Assumption(
    "A204",
    "LTOF and SETREG accept a number between 2^31 and 2^32, and use its 32 bits. A local "
    "register that holds more than 2^31 - 1 is read as a negative number. A remote register "
    "keeps only the low 16 bits of what is written. Fractions are dropped.",
    "The manual's own example of LTOF would otherwise overflow for every negative float. Its "
    "registers are unsigned, but ScriptBasic's integers are signed.",
    'x = SETREG(1, -1, 199, 0)\nPRINT GETREG(1, 199, 0), " ", LTOF(0xC000 * 0x10000), "\\n"',
)
FLOAT_REGISTERS = Assumption(
    "A205",
    "A local float register holds a single-precision real, at the register number that the "
    "script uses. A write to a reserved or virtual register is lost.",
    "The manual stores the result of LTOF in these registers, and a third party's MicroPython "
    "stub agrees. We use the register ranges of the DXM700 and later models, also for a DXM100 "
    "or DXM150.",
    'x = SETREG(1001, 1.5, 199, 0)\nPRINT GETREG(1001, 199, 0), " ", GETREG(1002, 199, 0), "\\n"',
)
REMOTE = Assumption(
    "A206",
    "In the emulation, a request to a Modbus server takes no time, even if it times out with "
    "80022. An invalid server, register, type or count gives 80004. A write with type 4 or 5 "
    "goes to a holding register. A MULTIGET that fails leaves the buffer unchanged.",
    "Public scripts test for 80022 and write with type 4. The manual lists the codes without "
    "their causes.",
    't = TICKS\nPRINT GETREG(1, 77, 0), " ", TICKS - t, " ", GETREG(0, 1, 0), "\\n"',
)
TIMING = Assumption(
    "A207",
    "Statements take no time, and one pass of a waiting loop takes 10 ms. API(200) restarts the "
    "controller after 1 s.",
    "The manual gives no speeds.",
    't = TICKS\nFOR i = 1 TO 10000\nNEXT i\nPRINT TICKS - t, "\\n"',
)
CHANNELS = Assumption(
    "A208",
    "FILEOUT adds no line end, and returns 1 if its arguments are invalid. A mail has no "
    'subject, and can attach one of the five files by name or by index. FILEIN returns "" at '
    "once if nothing has arrived. A length of 0 means that there is no limit.",
    "The manual's examples suggest this, but show no results.",
    'PRINT FILEOUT(9, 0, 0, "x"), " [", FILEIN(1, 0), "]\\n"',
)
API_TEXT = Assumption(
    "A209",
    'API always returns text. The time looks like 2026-01-05 08:00:00, an action returns "0", '
    'and an unknown number returns "70001".',
    "Public scripts take LEFT(API(102), 19) as a time stamp. A third party's stub gives strings.",
    'PRINT API(102), " ", TYPE(API(28)), " ", API(1), "\\n"',
)
RULES = Assumption(
    "A210",
    "A read or write rule runs at the start, and then at its poll interval, which is at least "
    "0.1 s. A scale of 0 means no scaling. After maxfail failures in a row, a read rule stores "
    'its default value, but never if maxfail is 0. A register of the format "int" is unsigned. '
    "Two remote registers make one local float, with the high word first unless the rule says "
    "swapped.",
    "Public configurations show these attributes, and Banner's manuals describe the default "
    "value and the floats. We have found no description of the XML file.",
    "' Give a read rule scale 2 and offset 1, then unplug its server.\nPRINT GETREG(1, 199, 0)",
)
CASE_CHANGE = Assumption(
    "A211",
    "UCASE and LCASE do not change the variable that they are given.",
    "The manual says that they return a string. Desktop ScriptBasic also changes the variable, "
    "which we treat as a defect.",
    's = "a"\nt = UCASE(s)\nPRINT s, "\\n"',
)
ON_THE_WIRE = Assumption(
    "A212",
    "On a real Modbus bus, register n is address n - 1 in the request, and an exception from the "
    "device gives 80021. The DXM's own Modbus server shows the low 16 bits of an integer "
    "register.",
    "Three public clients subtract one. The manual lists the error codes without their causes.",
    'PRINT GETREG(65000, 1, 0), "\\n"',
)
HIGH_BYTES = Assumption(
    "A213",
    "In a string, a character such as ° is one byte of Windows-1252, however the file is saved. "
    "Use --encoding if the device had another encoding.",
    "ScriptBasic takes a file's bytes as they are. So if the file was uploaded as UTF-8, such a "
    "character is two or three bytes on the device, and you need --encoding utf-8.",
    'PRINT LEN("°"), "\\n"',
)
NEGATIVE_TEXT = Assumption(
    "A214",
    'Text that holds a negative whole number is converted to a real. So VAL("-5") appears as '
    "-5.000000 when it is joined to text. Any arithmetic makes it an integer again.",
    "Desktop ScriptBasic does so, with 32 and 64 bits. It comes from an overflow in C, so another "
    "compiler may give an integer.",
    'PRINT VAL("-5"), " ", VAL("-5") + 0, "\\n"',
)
BITWISE_CONDITIONS = Assumption(
    "A215",
    "AND, OR, XOR and NOT work on bits, also in a condition.",
    "Desktop ScriptBasic does so. The manual calls AND, OR and NOT logical in an IF, but its own "
    "example uses AND in an IF to test a bit.",
    'IF 1 AND 2 THEN PRINT "logical\\n"\nIF NOT 1 THEN PRINT "bitwise\\n"',
)
FILE_READS = Assumption(
    "A216",
    "Each FILEIN of one of the five files reads from the start of that file. A missing file "
    'gives "".',
    "The manual gives FILEIN the indexes 1 to 14, of which 10 to 14 are the files. It also says "
    "that reading the card is not supported, so some firmware may give nothing.",
    'r = FILEOUT(10, 0, 1, "abcd")\nPRINT FILEIN(10, 2), " ", FILEIN(10, 2), "\\n"',
)
HIGH_REGISTERS = Assumption(
    "A217",
    "The local registers 12001 to 20000 exist, as on a DXMR90-4K or DXMR110-8K, unless the "
    "configuration names a model such as DXM700. The registers 1001 to 5000 hold integers only "
    "if the model's name contains 4K, 8K or R110.",
    "Banner's manuals give the ranges, and a public client reads a script's results from 12001 and "
    "13001. No public configuration shows how these two models are named.",
    'x = SETREG(13001, 1.5, 199, 0)\nPRINT API(113), " ", GETREG(13001, 199, 0), "\\n"',
)
MASKS = Assumption(
    "A218",
    "A read rule applies its mask, shifts the result down to bit 0, scales it and adds its "
    "offset. A write rule scales, adds its offset, shifts the value up into the mask, and ORs "
    "its fill value. Masked rules in a row that have the same destination make one write. A mask "
    "is decimal, unless it contains a letter or begins with 0.",
    "The manual of an earlier Banner product describes settings with these names, and so do help "
    "pages that repeat parts of it. Every public configuration has the mask 0.",
    "' Give a read rule the mask F0, save the file, and let the server hold 48.\n"
    "PRINT GETREG(1, 199, 0)",
)
WEEKLY_EVENTS = Assumption(
    "A219",
    "A weekly event writes its register when it starts and when it ends, by the clock that "
    "API(102) shows. At power-up, and when the clock is set, each such register gets the value "
    "of its most recent start or end. The letters SMTWHFR stand for Sunday to Saturday.",
    "Banner's manuals describe the two writes a day. The manual of an earlier product describes "
    "the write at power-up. A public script clears such a register itself. Every public event is "
    "set for all seven days.",
    "' Save an event for Thursdays only, and restart the controller while it is on.\n"
    'PRINT API(102), " ", GETREG(1, 199, 0)',
)
SCRIPT_SETTINGS = Assumption(
    "A220",
    "After each power-up, the script waits for the delay that the configuration gives, in "
    "milliseconds. Rules, events, NOW and TICKS already run during that time. The settings baud, "
    "data and stop beside that delay apply to the script's serial port.",
    "A public configuration has a delay of 20000, and another project reports that scripts start "
    "20 s after power-up. The meaning of the serial settings is guessed from their names.",
    'PRINT NOW, "\\n"',
)
ERROR_TEXTS = Assumption(
    "A221",
    "ERROR$ gives desktop ScriptBasic's text for the codes 0 to 8, 28 to 30, 38 and 98. For the "
    "other codes up to 133, it gives the manual's meaning in our own words. For higher codes it "
    "gives undef.",
    "The manual lists the codes, in words that differ in places from desktop ScriptBasic's. So a "
    "script should compare ERROR(), not the text.",
    'PRINT ERROR$(2), "\\n", ERROR$(22), "\\n", ERROR$(134), "\\n"',
)
DEFECTS = Assumption(
    "A222",
    "The defects of desktop ScriptBasic that docs/dxm.md lists are not copied. For example, ON "
    "ERROR RESUME with a label continues at that label, and a negative real CONST keeps its sign.",
    "Each of these statements has an obvious meaning, and we assume that the script's author saw "
    "that behaviour. No public script depends on such a defect.",
    'CONST k = -1.5\nON ERROR RESUME Here\nERROR 5\nHere:\nPRINT k, " ", "12" LIKE "#", "\\n"',
)
LENIENCE = Assumption(
    "A223",
    "Some forms that desktop ScriptBasic refuses are accepted with their obvious meaning. "
    "Examples are a comment after code, a CR alone as a line end, END WHILE, a SETREG whose "
    "result is not used, and a variable called time or max.",
    "The first four appear in the manual's listings or in public scripts. We do not know which "
    "words the DXM reserves.",
    "time = 1 ' a remark\nWHILE 0\nEND WHILE\nSETREG(1, time, 199, 0)",
)


BEHIND_FUNCTION = {
    "API": (API_TEXT,),
    "ERROR$": (ERROR_TEXTS,),
    "LTOF": (UNSIGNED,),
    **dict.fromkeys(("FILEIN", "FILEOUT"), (CHANNELS,)),
    **dict.fromkeys(("MULTIGET", "MULTISET"), (REMOTE,)),
    "TICKS": (TIMING,),
    "VAL": (NEGATIVE_TEXT,),
}
