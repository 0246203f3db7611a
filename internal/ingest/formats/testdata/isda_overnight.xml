<curves><interestRateCurve><effectiveasof>2026-06-15T00:00:00Z</effectiveasof><currency>GBP</currency>
<ois><fixeddaycountconvention>ACT/365</fixeddaycountconvention><fixedpaymentfrequency>1Y</fixedpaymentfrequency><spotdate>2026-06-15</spotdate>
<curvepoint><tenor>12M</tenor><parrate>0.041</parrate></curvepoint></ois></interestRateCurve></curves>