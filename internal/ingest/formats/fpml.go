package formats

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// fpmlTables reads FpML confirmations of single-name and index CDS.
func fpmlTables(root *tabular.Element, options Options) ([]Table, error) {
	trades := root.All("trade")
	if len(trades) == 0 {
		return nil, nil
	}
	parties, err := readFpMLParties(root, options.Party)
	if err != nil {
		return nil, err
	}
	if options.SetValue("trades", "book") == "" {
		return nil, &Error{Cause: "a confirmation names no book; add --set book=NAME"}
	}
	scan := func(receiver Receiver) error {
		for _, trade := range trades {
			if err := sendFpMLTrade(trade, parties, options.EntityByRED, receiver); err != nil {
				return err
			}
		}
		return nil
	}
	return []Table{{Format: "FpML", Kind: "trades", NeedsREDCodes: true, Scan: scan}}, nil
}

// fpmlParties are the parties of a document, which its trades refer to by id.
type fpmlParties struct {
	nameByID map[string]string
	ourID    string
}

// readFpMLParties finds us among the parties, by a partyId, a partyName or else the id.
func readFpMLParties(root *tabular.Element, us string) (fpmlParties, error) {
	parties := fpmlParties{nameByID: make(map[string]string)}
	var names []string
	for _, party := range root.All("party") {
		id := party.Attribute("id")
		name := cmp.Or(party.Child("partyId").Text(), party.Child("partyName").Text(), id)
		parties.nameByID[id] = name
		names = append(names, name)
		for _, alias := range slices.Concat(party.All("partyId"), party.All("partyName")) {
			if us != "" && strings.EqualFold(alias.Text(), us) {
				parties.ourID = id
			}
		}
	}
	if _, isID := parties.nameByID[us]; isID && parties.ourID == "" {
		parties.ourID = us
	}
	if parties.ourID == "" {
		const remedy = "a confirmation's side depends on who we are; give --party one of: "
		return parties, &Error{Cause: remedy + strings.Join(names, ", ")}
	}
	return parties, nil
}

func sendFpMLTrade(trade *tabular.Element, parties fpmlParties, entityByRED map[string]string, to Receiver) error {
	if product := otherFpMLProduct(trade); product != "" {
		to.Warn(trade.Line, "", "", fmt.Sprintf("a trade of another product, %s, left out", product))
		return nil
	}
	c := confirmation{
		trade:    trade,
		swap:     trade.Child("creditDefaultSwap"),
		parties:  parties,
		receiver: to,
		cells:    make(map[string]string),
	}
	// Every part is read despite an earlier fault, so that all the warnings are given.
	partiesErr := c.readParties()
	datesErr := c.readDates()
	amountsErr := c.readAmounts()
	c.readSchedule()
	c.readReference(entityByRED)
	if fault, ok := errors.AsType[*Error](cmp.Or(partiesErr, datesErr, amountsErr)); ok {
		to.Reject(fault.Line, fault.Column, fault.Value, fault.Cause)
		return nil
	}
	return to.Row(trade.Line, c.cells)
}

// otherFpMLProduct names a trade's product, unless it is one that eodmtm marks.
func otherFpMLProduct(trade *tabular.Element) string {
	terms := trade.Child("creditDefaultSwap/generalTerms")
	switch {
	case terms == nil && len(trade.Children) > 1:
		return trade.Children[1].Name // the product follows the tradeHeader
	case terms.Child("indexReferenceInformation/tranche") != nil:
		return "an index tranche"
	case terms.Child("referenceInformation") == nil && terms.Child("indexReferenceInformation") == nil:
		return "a basket or an unknown one"
	case len(terms.All("mortgage")) > 0:
		return "a CDS on a mortgage"
	}
	return ""
}
