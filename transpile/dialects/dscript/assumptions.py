"""The readings of dScript that no board has confirmed. An id keeps its meaning for good."""

from transpile.diagnostics import Assumption

TURNS = Assumption(
    "A301",
    "Statements take no time. A thread runs until it waits, and only then can another thread run "
    "or see its changes to variables. One pass of a waiting loop takes 10 ms, except as A314 "
    "says.",
    "The board switches threads between instructions, and runs about 100,000 instructions a "
    "second. Every order in which scriptlift runs the threads is also possible on the board.",
    "for i = 1 to 10000 next\nn = system.DespatchCounter",
)
STARTING = Assumption(
    "A302",
    "threadstart runs a const thread from its top, even if it was already running. The new "
    "thread runs up to its first wait or its endless loop before the thread that started it "
    "continues. That loop begins when the starting thread next waits. A timer thread first runs "
    "one period after threadstart.",
    "The manual says that the thread starts immediately. Public programs guard against "
    "restarting a thread, and make a timer's first call themselves. They also start a loop just "
    "before the thread that sets up its inputs.",
    "threadstart Pulse threadsleep 50 threadstart Pulse",
)
FIRST_VALUES = Assumption(
    "A303",
    "Every variable starts at 0, including EEPROM and flash variables on a new board. A thread's "
    "local variables keep their values from one run of the thread to the next. A function that "
    "has a type but ends without a value returns 0.",
    "The manual says that a local variable starts with a random value, but one of its examples "
    "counts seconds in a thread's local variable.",
    "function int32 f() int32 n return n endfunction",
)
DIVISION = Assumption(
    "A304",
    "The operator / rounds toward zero, and the remainder // has the sign of its left side. "
    "Dividing by zero gives 0. A shift uses only the low five bits of its count.",
    "The manual is silent. Signs and shifts follow C on a 32-bit processor.",
    "n = 0 a = -7 / 2 b = -7 // 2 c = 1 / n d = 1 << (n + 33)",
)
COUNTING = Assumption(
    "A305",
    "A for loop evaluates its start and end once, and cuts them to the counter's size. It counts "
    "down if the end is below the start. It stops when the counter has reached or passed the "
    "end, and the counter keeps that value.",
    "The manual describes only the direction.",
    "for i = 1 to 3 next n = i",
)
BOTH_SIDES = Assumption(
    "A306",
    'The operators "and" and "or" always evaluate both sides, even if the left side decides the '
    "result.",
    "The manual says only that a condition runs from left to right.",
    "if 0 and Beep() n = 1",
)
STRINGS = Assumption(
    "A307",
    "Text that is too long for a string is cut, and it may fill the string completely. Compare "
    "is decided by the first byte that differs. GetNumAscii reads only digits, so it gives 0 for "
    "-12 and for a text without digits. GetNumBinary skips no bytes, and is unsigned for fewer "
    "than 4 bytes. IsBool is true unless the text is empty or begins with a digit.",
    "Public programs need these in order to work; the manual leaves them open or contradicts them.",
    's = "b" t = "ab" n = s.Compare(t)',
)
EQUATIONS = Assumption(
    "A308",
    "BooleanEval gives false for text that is not an equation. A term in braces is true for one "
    "evaluation after each change. TriggerPort is the last relay or input that was found true or "
    "changed. T1 is true during the first half of each second.",
    "The vendor's application and the modules' manuals suggest this.",
    's = "{R1|R2}" Rly2 = on n = s.BooleanEval() p = system.TriggerPort',
)
LINKS = Assumption(
    "A309",
    "tcpip.Read gives one packet, and clears the rest of the string. A serial Read does not wait "
    "for data, but a serial Write waits for room in the buffer. A TCP client makes a new "
    "connection for each Write. Ping returns at once, and stores its result later. A mail that "
    "fails gives 1.",
    "The vendor's application relies on most of this.",
    "n = 5 tcpip.Ping(address, n) m = n",
)
CIPHER = Assumption(
    "A310",
    "aes is AES-256 in CBC mode. A random initialisation vector of 16 bytes comes before the "
    "message. The length argument is that of the unencrypted message.",
    "The modules' manuals give the mode. One public client shows the order of the parts.",
    "aes.encrypt(s, 16) tcpip.Write(s, 32)",
)
PORTS = Assumption(
    "A311",
    "Any value other than 0 turns a port on. An I/O line is read as active if its input or its "
    "output is active. A flexport's mode is fixed at the start. Booting takes 8 s, and the UTC "
    "port is set after 15 s.",
    "The manual gives ranges for the times. The rest is how the vendor's application uses ports.",
    "Rly1 = 2 IO1 = on n = Rly1 m = IO1",
)
HIGH_BYTES = Assumption(
    "A312",
    "In a string, a character such as ° is one byte of Windows-1252, however the file is saved. "
    "Use --encoding if the board had another encoding.",
    "The manual knows only ASCII, and the editor is a Windows program.",
    's = "°" n = s.Length m = s[0]',
)
LATER_BOARDS = Assumption(
    "A313",
    "A dS2242 has the ID 32, digitalports 41 to 44 and analogports 1 to 4. A dS2408 has the ID 47 "
    "and digitalports 41 to 80.",
    "The manual lists neither. The IDs and the counts are those of a public simulator. The "
    "vendor's application numbers its inputs from 41 to 80.",
    "n = system.ModuleID",
)
COMMANDS = Assumption(
    "A314",
    "Commands to dscript.cgi are carried out one at a time, at least 20 ms apart. A waiting loop "
    "makes 50 passes after each command, and 4 after a TCP packet. When an input changes, the "
    "loop makes its next pass at once.",
    "A board's loops make many passes between two requests, and the vendor's pages rely on that. "
    "How long a request takes is not published.",
    "do if Cmd then Done += 1 Cmd = 0 endif threadsleep 10 loop ; send dscript.cgi?Cmd=1 100 times",
)
PASSWORD = Assumption(
    "A315",
    "A new html.password takes effect at once, and the browser that changed it stays logged in. "
    "Other clients need the cookie from _pw.htm, or HTTP basic authentication.",
    "The board's login protocol is not published. Its manual says that an open page keeps "
    "working, and the vendor's page sends the password after each key press.",
    "flstring Pw[20]\nhtml.password Pw ; type one into a page, then reload it here and elsewhere",
)
ORDER = Assumption(
    "A316",
    "Operands, arguments and the pieces of a string are evaluated from left to right. So x + f() "
    "uses the value that x had before the call. a[i] = f() reads i after the call, but a[i] += "
    "f() reads it before.",
    "The manual says that an expression is evaluated from left to right. It says nothing about "
    "the left side of an assignment.",
    "function int32 f() i += 1 return 5 endfunction\ni = i + f() a[i] = f()",
)
PAGES = Assumption(
    "A317",
    "Served pages keep their variables' names, whereas a board replaces each name by V and a "
    "number. A value is escaped for HTML, unless it is markup that the script itself has built. "
    "page.xml holds the variables that page.htm passes to getValue, inside an element called "
    "response. Only the _config pages need the USB cable.",
    "Public clients show the V names and the status file. The numbers differ from build to "
    "build, and the JavaScript that a board adds to its pages is not published.",
    's = "<b>" ; then read a page that has ~s~ and dscript.cgi?s=1, and its .xml',
)
EXTENSIONS = Assumption(
    "A318",
    "Element n of the array that is given to setdsxinputs appears as analogport 100+n. The "
    "digitalport of the same number is active for values of 512 or more. It is updated when the "
    "thread that stored the element next waits.",
    "The modules' manual gives the numbers, and shows a reading of 627 as a digital 1. The "
    "vendor's application stores only the readings.",
    "inputs[4] = 511 a = dSx104 inputs[4] = 512 b = dSx104",
)
