Rem --- eWON start section: Init Section
eWON_init_section:
Rem --- eWON user (start)
// A Flexy publishes a cold store's temperatures and takes its setpoint over MQTT.
Broker$ = "broker.example.com"
Topic$ = "site/coldstore/"
DutyPhone$ = "+15550100,gsm,0"

MQTT "OPEN", "coldstore", Broker$
MQTT "SUBSCRIBE", Topic$ + "setpoint", 1
ONMQTT "@TakeSetpoint()"
ONALARM "RoomTemp", "@CallOut('RoomTemp')"
TSET 1, 60
ONTIMER 1, "@Publish()"
MQTT "CONNECT"
Rem --- eWON user (end)
End
Rem --- eWON end section: Init Section

// Every tag of group A, as a JSON object
FUNCTION Readings$()
  $json$ = ""
  FOR $i% = 0 TO (GETSYS PRG, "NBTAGS") - 1
    SETSYS TAG, "LOAD", -$i%
    IF GETSYS TAG, "IVGroupA" = "1" THEN
      $name$ = GETSYS TAG, "Name"
      IF $json$ <> "" THEN $json$ = $json$ + ","
      $json$ = $json$ + '"' + $name$ + '":' + SFMT GETIO $name$, 20, 0, "%.1f"
    ENDIF
  NEXT $i%
  $Readings$ = "{" + $json$ + "}"
ENDFN

FUNCTION Publish()
  IF MQTT "STATUS" <> 5 THEN RETURN // offline, so try again next minute
  MQTT "PUBLISH", Topic$ + "readings", @Readings$(), 0, 0
ENDFN

FUNCTION TakeSetpoint()
  $next:
  IF MQTT "READ" = 0 THEN RETURN
  $wanted = FCNV MQTT "MSGDATA", 20, 0, "%f"
  // Anything warmer than -15 would spoil the stock
  IF $wanted >= -30 AND $wanted <= -15 THEN Setpoint@ = $wanted
  GOTO $next
ENDFN

FUNCTION CallOut($tag$)
  IF ALSTAT $tag$ = 2 THEN SENDSMS DutyPhone$, $tag$ + " is " + STR$ GETIO $tag$
ENDFN
