<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE experiments SYSTEM "behaviorspace.dtd">
<experiments>
  <experiment name="comparison" repetitions="200" runMetricsEveryStep="true">
    <setup>setup</setup>
    <go>go</go>
    <timeLimit steps="800" />
    <metric>taeniasis-share</metric>
    <metric>pig-light-share</metric>
    <metric>pig-heavy-share</metric>
    <enumeratedValueSet variable="humans-per-hh">
      <value value="3.89" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="prop-pig-owners">
      <value value="0.49" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="pigs-per-hh">
      <value value="2.44" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="prop-corrals">
      <value value="0.3" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="prop-latrines">
      <value value="0.64" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="slaughter-age">
      <value value="9.8" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="pigs-sold">
      <value value="0.51" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="pigs-exported">
      <value value="0.73" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="pig-import-rate">
      <value value="0.00105" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="import-prev">
      <value value="0.134" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="light-to-heavy">
      <value value="0.76" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="hh-only-pork">
      <value value="0.4" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="sold-pork">
      <value value="0.12" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="shared-pork-hh">
      <value value="0.8" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="tn-lifespan">
      <value value="2" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="traveler-prop">
      <value value="0.42" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="travel-freq">
      <value value="8" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="travel-duration">
      <value value="1.75" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="travel-incidence">
      <value value="0.00023" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="latrine-use">
      <value value="0.25" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="cont-radius">
      <value value="26" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="decay-mean">
      <value value="8" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="corral-always">
      <value value="0.05" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="corral-sometimes">
      <value value="0.57" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="prop-corral-some">
      <value value="0.32" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="home-range">
      <value value="30" />
      <value value="60" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="pl2h">
      <value value="0.026" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="ph2h">
      <value value="0.22" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="light-inf">
      <value value="0.016" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="heavy-inf">
      <value value="0.0053" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="light-all">
      <value value="0.032" />
    </enumeratedValueSet>
    <enumeratedValueSet variable="heavy-all">
      <value value="0.019" />
    </enumeratedValueSet>
  </experiment>
</experiments>
