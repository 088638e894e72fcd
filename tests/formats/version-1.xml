<?xml version="1.0" encoding="UTF-8"?>
<feadel version="1" name="Wedge">
  <header>
    <units length="mm" angle="deg" mass="g" time="s"/>
  </header>
  <parameters>
    <parameter id="thickness" name="thickness" role="input" type="Length" unit="mm" value="10" expression="10 mm" check="eb2a5f"/>
    <parameter id="slant" name="slant" role="input" type="Length" unit="mm" value="50" expression="50 mm" check="e14023"/>
    <parameter id="outline._unknown1" name="_unknown1" role="local" type="Length" unit="mm" value="40" guess="35 mm" check="e38820"/>
    <parameter id="outline._unknown2" name="_unknown2" role="local" type="Length" unit="mm" value="0" guess="2 mm" check="0ca89a"/>
    <parameter id="outline._unknown3" name="_unknown3" role="local" type="Length" unit="mm" value="0" guess="1 mm" check="0ca89a"/>
    <parameter id="outline._unknown4" name="_unknown4" role="local" type="Length" unit="mm" value="30" guess="25 mm" check="f051f1"/>
    <parameter id="stud.diameter" name="diameter" role="input" type="Length" unit="mm" value="4" expression="4 mm" check="0ca252"/>
    <parameter id="stud.height" name="height" role="output" type="Length" unit="mm" value="4" expression="4 mm" check="0ca252"/>
    <parameter id="_volume1" name="_volume1" role="local" type="Volume" unit="mm^3" isMeasured="true"/>
  </parameters>
  <inputs>
    <argument name="thickness">
      <number type="Length" unit="mm" value="10" expression="thickness" check="eb2a5f"/>
    </argument>
    <argument name="slant">
      <number type="Length" unit="mm" value="50" expression="slant" check="e14023"/>
    </argument>
  </inputs>
  <constraints freedoms="0">
    <constraint expression="0 mm == outline._unknown2 and outline._unknown3 == 0 mm" owner="outline"/>
    <constraint expression="hypot(outline._unknown1, outline._unknown2) == 40 mm and hypot(outline._unknown3 - outline._unknown1, outline._unknown4 - outline._unknown2) == slant" owner="outline"/>
  </constraints>
  <requirements>
    <requirement expression="thickness &gt; 1 mm">
      <phrase text="too thin at "/>
      <phrase expression="thickness"/>
    </requirement>
    <requirement expression="_volume1 &gt; 0" message="there is a solid"/>
  </requirements>
  <tree>
    <modify>
      <featureNode id="outline" category="sketch" type="sketch" isSuppressed="false">
        <frame>
          <on>
            <standard name="XY"/>
          </on>
        </frame>
        <curve id="outline.base" type="line" isGuide="false">
          <argument name="start">
            <vector>
              <number type="Length" unit="mm" value="0"/>
              <number type="Length" unit="mm" value="0"/>
            </vector>
          </argument>
          <argument name="end">
            <vector>
              <number type="Length" unit="mm" value="40" expression="outline._unknown1" check="e38820"/>
              <number type="Length" unit="mm" value="0" expression="outline._unknown2" check="0ca89a"/>
            </vector>
          </argument>
        </curve>
        <curve id="outline.slope" type="line" isGuide="false">
          <argument name="start">
            <vector>
              <number type="Length" unit="mm" value="40" expression="outline._unknown1" check="e38820"/>
              <number type="Length" unit="mm" value="0" expression="outline._unknown2" check="0ca89a"/>
            </vector>
          </argument>
          <argument name="end">
            <vector>
              <number type="Length" unit="mm" value="0" expression="outline._unknown3" check="0ca89a"/>
              <number type="Length" unit="mm" value="30" expression="outline._unknown4" check="f051f1"/>
            </vector>
          </argument>
        </curve>
        <curve id="outline.wall" type="line" isGuide="false">
          <argument name="start">
            <vector>
              <number type="Length" unit="mm" value="0" expression="outline._unknown3" check="0ca89a"/>
              <number type="Length" unit="mm" value="30" expression="outline._unknown4" check="f051f1"/>
            </vector>
          </argument>
          <argument name="end">
            <vector>
              <number type="Length" unit="mm" value="0"/>
              <number type="Length" unit="mm" value="0"/>
            </vector>
          </argument>
        </curve>
      </featureNode>
    </modify>
    <unite>
      <featureNode id="plate" category="builtin" type="extrude" isSuppressed="false">
        <argument name="profile">
          <feature id="outline"/>
        </argument>
        <argument name="distance">
          <number type="Length" unit="mm" value="10" expression="thickness" check="eb2a5f"/>
        </argument>
        <argument name="back">
          <number type="Length" unit="mm" value="0"/>
        </argument>
        <argument name="symmetric">
          <number type="Bool" value="false"/>
        </argument>
        <argument name="taper">
          <number type="Angle" unit="deg" value="0"/>
        </argument>
      </featureNode>
    </unite>
    <modify>
      <featureNode id="bore" category="builtin" type="hole" isSuppressed="false">
        <frame>
          <on>
            <located kind="face" tolerance="0.01">
              <faces feature="plate" role="end"/>
              <point x="6.6666667" y="5" z="10"/>
            </located>
          </on>
          <at>
            <vector>
              <number type="Length" unit="mm" value="5"/>
              <number type="Length" unit="mm" value="5"/>
            </vector>
          </at>
        </frame>
        <argument name="diameter">
          <number type="Length" unit="mm" value="2"/>
        </argument>
        <argument name="depth">
          <number type="Length" unit="mm" value="INF"/>
        </argument>
        <argument name="tip_angle">
          <number type="Angle" unit="deg" value="180"/>
        </argument>
        <argument name="counterbore">
          <number type="Length" unit="mm" value="0"/>
        </argument>
        <argument name="counterbore_depth">
          <number type="Length" unit="mm" value="0"/>
        </argument>
        <argument name="countersink">
          <number type="Length" unit="mm" value="0"/>
        </argument>
        <argument name="countersink_angle">
          <number type="Angle" unit="deg" value="90"/>
        </argument>
      </featureNode>
    </modify>
    <modify>
      <featureNode id="_linear_pattern1" category="builtin" type="linear_pattern" isSuppressed="false">
        <argument name="feature">
          <feature id="bore"/>
        </argument>
        <argument name="direction">
          <standard name="X"/>
        </argument>
        <argument name="count">
          <number type="Int" value="2"/>
        </argument>
        <argument name="spacing">
          <number type="Length" unit="mm" value="5"/>
        </argument>
      </featureNode>
    </modify>
    <unite>
      <featureNode id="stud" category="defined" type="Stud" isSuppressed="false">
        <frame>
          <on>
            <located kind="face" tolerance="0.01">
              <faces feature="plate" role="end"/>
              <point x="6.6666667" y="5" z="10"/>
            </located>
          </on>
          <at>
            <vector>
              <number type="Length" unit="mm" value="8"/>
              <number type="Length" unit="mm" value="14"/>
            </vector>
          </at>
        </frame>
        <argument name="diameter">
          <number type="Length" unit="mm" value="4" expression="stud.diameter" check="0ca252"/>
        </argument>
        <outputs>
          <argument name="height">
            <number type="Length" unit="mm" value="4" expression="stud.height" check="0ca252"/>
          </argument>
        </outputs>
        <tree>
          <unite>
            <featureNode id="stud.shank" category="builtin" type="cylinder" isSuppressed="false">
              <argument name="diameter">
                <number type="Length" unit="mm" value="4" expression="stud.diameter" check="0ca252"/>
              </argument>
              <argument name="height">
                <number type="Length" unit="mm" value="4" expression="stud.height" check="0ca252"/>
              </argument>
            </featureNode>
          </unite>
          <subtract>
            <featureNode id="stud._cylinder1" category="builtin" type="cylinder" isSuppressed="false">
              <argument name="diameter">
                <number type="Length" unit="mm" value="2" expression="stud.diameter / 2" check="0cabe2"/>
              </argument>
              <argument name="height">
                <number type="Length" unit="mm" value="4" expression="stud.height" check="0ca252"/>
              </argument>
            </featureNode>
          </subtract>
        </tree>
      </featureNode>
    </unite>
    <subtract>
      <featureNode id="_block1" category="builtin" type="block" isSuppressed="false">
        <frame>
          <at>
            <vector>
              <number type="Length" unit="mm" value="14"/>
              <number type="Length" unit="mm" value="3"/>
            </vector>
          </at>
        </frame>
        <argument name="length">
          <number type="Length" unit="mm" value="5"/>
        </argument>
        <argument name="depth">
          <number type="Length" unit="mm" value="4"/>
        </argument>
        <argument name="height">
          <number type="Length" unit="mm" value="1"/>
        </argument>
        <argument name="centered">
          <number type="Bool" value="false"/>
        </argument>
      </featureNode>
    </subtract>
    <modify>
      <featureNode id="_fillet1" category="builtin" type="fillet" isSuppressed="true">
        <argument name="edges">
          <derived by="shared">
            <faces feature="plate" role="end"/>
            <faces feature="stud.shank" role="side"/>
          </derived>
        </argument>
        <argument name="radius">
          <number type="Length" unit="mm" value="1"/>
        </argument>
      </featureNode>
    </modify>
    <modify>
      <featureNode id="_volume1" category="measurement" type="volume" isSuppressed="false">
        <argument name="of">
          <body/>
        </argument>
      </featureNode>
    </modify>
  </tree>
  <definitions name="wedge">
    <module id="0" file="wedge.fdl">
      <source>/// A tube that stands on a face.
feature Stud {
    param diameter: Length;
    out height = 4 mm;
    add shank = cylinder(diameter, height);
    cut cylinder(diameter / 2, height);
}

part Wedge {
    param thickness = 10 mm;
    param slant = 50 mm;

    sketch outline on XY {
        draw base = line((0, 0), ~(35, 2) mm);
        draw slope = line(base.end, ~(1, 25) mm);
        draw wall = line(slope.end, base.start);
        constrain horizontal(base) and vertical(wall);
        constrain base.length == 40 mm and slope.length == slant;
    }
    add plate = extrude(outline, thickness);
    apply bore = hole(2 mm) on plate.end at (5, 5) mm;
    apply linear_pattern(bore, X, 2, 5 mm);
    add stud = Stud(4 mm) on plate.end at (8, 14) mm;
    cut block(5 mm, 4 mm, 1 mm) at (14, 3) mm;
    suppress apply fillet(plate.end &amp; stud.shank.side, 1 mm);
    require thickness &gt; 1 mm, "too thin at " + show(thickness);
    require volume() &gt; 0, "there is a solid";
}
</source>
    </module>
  </definitions>
</feadel>
