<!-- How likely is a standby cooling plant to fail when it is called on, and what should be improved first?
     This is a fault tree in the Open-PSA format, with made-up figures. Save it under a name that ends in .xml. -->
<opsa-mef>
  <define-fault-tree name="StandbyCooling">
    <define-gate name="NoCooling">
      <or> <basic-event name="TankEmpty"/> <gate name="NoStartSignal"/> <gate name="NoFlow"/> </or>
    </define-gate>
    <define-gate name="NoStartSignal">
      <atleast min="2">
        <basic-event name="Sensor1"/> <basic-event name="Sensor2"/> <basic-event name="Sensor3"/>
      </atleast>
    </define-gate>
    <define-gate name="NoFlow">
      <and> <gate name="TrainA"/> <gate name="TrainB"/> </and>
    </define-gate>
    <define-gate name="TrainA">
      <or> <basic-event name="PumpA"/> <basic-event name="ValveA"/> <gate name="NoPower"/> </or>
    </define-gate>
    <define-gate name="TrainB">
      <or> <basic-event name="PumpB"/> <basic-event name="ValveB"/> <gate name="NoPower"/> </or>
    </define-gate>
    <define-gate name="NoPower">
      <and> <basic-event name="Grid"/> <basic-event name="Diesel"/> </and>
    </define-gate>
  </define-fault-tree>

  <!-- Each pump fails 2% of the time, and a tenth of that comes from a cause that stops both. -->
  <define-CCF-group name="Pumps" model="beta-factor">
    <members> <basic-event name="PumpA"/> <basic-event name="PumpB"/> </members>
    <distribution> <float value="0.02"/> </distribution>
    <factor> <float value="0.1"/> </factor>
  </define-CCF-group>

  <model-data>
    <define-basic-event name="TankEmpty"> <float value="0.0001"/> </define-basic-event>
    <define-basic-event name="Sensor1"> <parameter name="SensorFails"/> </define-basic-event>
    <define-basic-event name="Sensor2"> <parameter name="SensorFails"/> </define-basic-event>
    <define-basic-event name="Sensor3"> <parameter name="SensorFails"/> </define-basic-event>
    <define-basic-event name="ValveA"> <float value="0.004"/> </define-basic-event>
    <define-basic-event name="ValveB"> <float value="0.004"/> </define-basic-event>
    <define-basic-event name="Grid"> <float value="0.02"/> </define-basic-event>
    <define-basic-event name="Diesel"> <float value="0.03"/> </define-basic-event>
    <define-parameter name="SensorFails"> <float value="0.008"/> </define-parameter>
  </model-data>
</opsa-mef>
