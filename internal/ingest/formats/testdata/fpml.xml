<dataDocument xmlns="http://www.fpml.org/FpML-5/confirmation"><trade>
<tradeHeader><partyTradeIdentifier><partyReference href="a"/><tradeId>A-1</tradeId></partyTradeIdentifier>
<partyTradeIdentifier><partyReference href="b"/><tradeId>B-9</tradeId></partyTradeIdentifier><tradeDate>2026-01-15</tradeDate></tradeHeader>
<creditDefaultSwap><generalTerms><effectiveDate><unadjustedDate>2026-01-16</unadjustedDate></effectiveDate>
<scheduledTerminationDate><unadjustedDate>2030-12-20</unadjustedDate></scheduledTerminationDate>
<buyerPartyReference href="a"/><sellerPartyReference href="b"/>
<dateAdjustments><businessDayConvention>FOLLOWING</businessDayConvention><businessCenters><businessCenter>GBLO</businessCenter></businessCenters></dateAdjustments>
<referenceInformation><referenceEntity><entityName>Acme Corp</entityName><entityId>0A1B2C</entityId></referenceEntity></referenceInformation></generalTerms>
<feeLeg><initialPayment><payerPartyReference href="a"/><paymentAmount><currency>USD</currency><amount>1250.5</amount></paymentAmount></initialPayment>
<periodicPayment><paymentFrequency><periodMultiplier>6</periodMultiplier><period>M</period></paymentFrequency><firstPeriodStartDate>2025-12-22</firstPeriodStartDate>
<fixedAmountCalculation><fixedRate>0.0085</fixedRate><dayCountFraction>ACT/365.FIXED</dayCountFraction></fixedAmountCalculation></periodicPayment>
<marketFixedRate>0.02</marketFixedRate></feeLeg>
<protectionTerms><calculationAmount><currency>USD</currency><amount>7000000</amount></calculationAmount>
<creditEvents><restructuring><restructuringType>ModR</restructuringType></restructuring></creditEvents></protectionTerms>
</creditDefaultSwap></trade>
<party id="a"><partyId>ALDER</partyId></party><party id="b"><partyId>BIRCH</partyId></party></dataDocument>