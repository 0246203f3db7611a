<?xml version="1.0" standalone="yes"?>
<interestRateCurve><effectiveasof>2026-06-15</effectiveasof><currency>USD</currency><baddayconvention>M</baddayconvention>
<deposits><daycountconvention>ACT/360</daycountconvention><spotdate>2026-06-17</spotdate><calendars><calendar>none</calendar></calendars>
<curvepoint><tenor>6M</tenor><maturitydate>2026-12-17</maturitydate><parrate>0.0361</parrate></curvepoint></deposits>
<swaps><fixeddaycountconvention>30/360</fixeddaycountconvention><floatingdaycountconvention>ACT/360</floatingdaycountconvention>
<fixedpaymentfrequency>6M</fixedpaymentfrequency><floatingpaymentfrequency>3M</floatingpaymentfrequency><spotdate>2026-06-17</spotdate>
<curvepoint><tenor>5Y</tenor><parrate>-0.00125</parrate></curvepoint></swaps>
</interestRateCurve>