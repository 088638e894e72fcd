<?xml version="1.0" encoding="UTF-8"?>
<part path="C:\work\grooved block.prt">
  <unit value="inch"/>
  <featureNode isAlive="true" isSuppressed="false" name="BLOCK">
    <coorsys><origin><x>0</x><y>0</y><z>0</z></origin></coorsys>
    <expression>
      <pair name="LENGTH" type="dimension" value="4"/>
      <pair name="DEPTH" type="dimension" value="2"/>
      <pair name="HEIGHT" type="dimension" value="1"/>
    </expression>
  </featureNode>
  <featureNode name="outer" ttype="CYLINDER" isAlive="true" isSuppressed="false">
    <origin><x>2</x><y>1</y><z>0</z></origin>
    <parameter name="DIAMETER" value="1"/>
    <parameter name="HEIGHT" value="1"/>
  </featureNode>
  <featureNode name="inner" ttype="CYLINDER" isAlive="true" isSuppressed="false">
    <origin><x>2</x><y>1</y><z>3</z></origin>
    <direction><x>0</x><y>0</y><z>-2</z></direction>
    <parameter name="DIAMETER" value="0.5"/>
    <parameter name="HEIGHT" value="4"/>
  </featureNode>
  <featureNode name="bore" ttype="SUBTRACT" isAlive="true" isSuppressed="false"/>
  <featureNode name="ring" ttype="SUBTRACT" isAlive="true" isSuppressed="false"/>
  <featureNode name="ball" ttype="SPHERE" isAlive="true" isSuppressed="true">
    <parameter name="DIAMETER" value="1"/>
  </featureNode>
  <featureNode name="with ball" ttype="UNITE" isAlive="true" isSuppressed="false"/>
  <featureNode name="bevel" ttype="CHAMFER" isAlive="true" isSuppressed="false">
    <parameter name="DISTANCE" value="0.1"/>
    <curveData>
      <form>LINE</form>
      <ist_open>true</ist_open>
      <firstVertex><x>0</x><y>0</y><z>1</z></firstVertex>
      <secondVertex><x>4</x><y>0</y><z>1</z></secondVertex>
    </curveData>
  </featureNode>
</part>
