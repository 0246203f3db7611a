package market

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// Below these counts an estimate from peers would be a guess.
const (
	fewestPeers = 5 // in all
	fewestAlike = 3 // in each of a name's categories
)

// traitNames are what a cross-section explains spreads by.
var traitNames = [...]string{"sector", "region", "rating", "seniority"}

type traits [len(traitNames)]string

func (t traits) String() string { return strings.Join(t[:], ", ") }

// CrossSection explains one tenor's spreads as a level times a factor for each of sector, region, rating and tier.
// It is fitted by least squares on their logarithms.
type CrossSection struct {
	Tenor dates.Tenor
	Peers int
	// Level is the spread of a name in the largest category of each trait.
	Level   float64
	Factors []Factor

	// determined projects onto the combinations of coefficients that the peers pin down.
	determined mat.Dense
	rank       int
}

// Factor is what a category multiplies a spread by.
type Factor struct {
	Trait, Category string
	Peers           int
	Value           float64

	trait  int
	column int // zero for the largest category of its trait, whose value is fixed at 1
}

type observation struct {
	traits    traits
	logSpread float64
}

func (c *CrossSection) factor(trait int, category string) *Factor {
	for i := range c.Factors {
		if factor := &c.Factors[i]; factor.trait == trait && factor.Category == category {
			return factor
		}
	}
	return nil
}

// columns returns where a name's row of the design matrix has ones.
func (c *CrossSection) columns(t traits) []int {
	columns := []int{0}
	for trait, category := range t {
		if column := c.factor(trait, category).column; column > 0 {
			columns = append(columns, column)
		}
	}
	return columns
}

// listCategories counts the peers of each category, and returns the width of the design matrix.
func (c *CrossSection) listCategories(observations []observation) (width int) {
	for _, o := range observations {
		for trait, category := range o.traits {
			if c.factor(trait, category) == nil {
				c.Factors = append(c.Factors, Factor{Trait: traitNames[trait], Category: category, trait: trait})
			}
			c.factor(trait, category).Peers++
		}
	}
	slices.SortFunc(c.Factors, func(a, b Factor) int {
		return cmp.Or(a.trait-b.trait, b.Peers-a.Peers, cmp.Compare(a.Category, b.Category))
	})
	width = 1
	for i := range c.Factors {
		if i > 0 && c.Factors[i].trait == c.Factors[i-1].trait {
			c.Factors[i].column = width
			width++
		}
	}
	return width
}

func fitCrossSection(tenor dates.Tenor, observations []observation) *CrossSection {
	c := &CrossSection{Tenor: tenor, Peers: len(observations)}
	width := c.listCategories(observations)
	// Summing in order of spread keeps the bits independent of what the names are called.
	slices.SortFunc(observations, func(a, b observation) int { return cmp.Compare(a.logSpread, b.logSpread) })
	normal := mat.NewDense(width, width, nil)
	moments := mat.NewVecDense(width, nil)
	for _, o := range observations {
		columns := c.columns(o.traits)
		for _, i := range columns {
			moments.SetVec(i, moments.AtVec(i)+o.logSpread)
			for _, j := range columns {
				normal.Set(i, j, normal.At(i, j)+1)
			}
		}
	}
	var svd mat.SVD
	if !svd.Factorize(normal, mat.SVDFull) {
		c.rank = c.Peers // predict then refuses every name
		return c
	}
	c.rank = svd.Rank(1e-10)
	var coefficients mat.VecDense
	svd.SolveVecTo(&coefficients, moments, c.rank)
	svd.SolveTo(&c.determined, normal, c.rank)
	c.Level = math.Exp(coefficients.AtVec(0))
	for i := range c.Factors {
		factor := &c.Factors[i]
		factor.Value = 1
		if factor.column > 0 {
			factor.Value = math.Exp(coefficients.AtVec(factor.column))
		}
	}
	return c
}

// predict returns the spread of a name with the given traits, or why the peers cannot say.
func (c *CrossSection) predict(t traits) (float64, error) {
	spread := c.Level
	for trait, category := range t {
		factor := cmp.Or(c.factor(trait, category), &Factor{})
		if factor.Peers < fewestAlike {
			return 0, fmt.Errorf("too few peers: %d with the %s %s have fresh quotes, and %d are needed",
				factor.Peers, traitNames[trait], category, fewestAlike)
		}
		spread *= factor.Value
	}
	if c.rank >= c.Peers {
		return 0, fmt.Errorf("too few peers: %d cannot fix %d factors", c.Peers, c.rank)
	}
	// The name's row must be a combination of the peers' rows. It is, if projecting it loses none of its length.
	columns := c.columns(t)
	lost := float64(len(columns))
	for _, i := range columns {
		for _, j := range columns {
			lost -= c.determined.At(i, j)
		}
	}
	if lost > 1e-7 {
		return 0, errors.New("too few peers: their sectors, regions and ratings always go together, " +
			"so the effects cannot be told apart")
	}
	return spread, nil
}
