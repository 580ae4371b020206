"""A DXM whose input comes from a read rule, and whose outputs are a coil and a write rule."""

SCRIPT = """
    running = 0
    WHILE 1
      pressure = GETREG(1, 199, 0)
      IF GETREG(20, 7, 0) <> 1 THEN
        running = 0
      ELSEIF pressure < 620 THEN
        running = 1
      ELSEIF pressure > 750 THEN
        running = 0
      END IF
      e = SETREG(10, running, 199, 0)
      e = SETREG(1, running, 4, 3)
      SLEEP(1)
    WEND
"""
XML = """<configuration>
<local_regs><reg num="1" name="Pressure"/><reg num="10" name="Lead"/></local_regs>
<rtu_read><rule unit="4" remreg="1" localreg="1" count="1" remtype="hold_reg" poll="1"/></rtu_read>
<rtu_write>
<rule unit="4" remreg="101" localreg="10" count="1" remtype="hold_reg" poll="1"/>
</rtu_write>
</configuration>"""


def compressors(write):
    write(XML, "DXMConfig.xml")
    return write(SCRIPT, "program.sb")
