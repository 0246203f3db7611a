// Package legs values the premium and protection legs of a credit default swap under each model,
// given a discount curve and a survival curve. Each Model's comment gives its formulas and their source.
//
// Time is counted in days from the valuation date, and the legs are per unit of notional. The formulas use:
//
//	D(t)        the discount factor
//	Q(t)        the probability of surviving to the end of day t
//	s           the start of protection: the contract's start, or the valuation date if that is later
//	m           the maturity
//	a_i, b_i    the start and the end of period i; only periods that end after step-in count
//	p_i         its pay date
//	α_i         its day count fraction
//
// Rates and default are taken to be independent. Q is not rescaled for a forward start,
// so a default before s ends the contract with no payment.
package legs
