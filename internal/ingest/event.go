package ingest

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/load"
)

// TypedEvent is a trade event as somebody typed it. Its amounts may be spelt as in a file.
type TypedEvent struct {
	TradeID                                         string
	Date                                            dates.Date
	Kind                                            book.TradeEventKind
	Reference, Notional, Amount, Counterparty, Book string
	// Replace lets it take the place of a different event with its key.
	Replace bool
}

const typedSource = "the command line"

func (e TypedEvent) hasKeyOf(event book.TradeEvent) bool {
	return event.Date == e.Date && event.Kind == e.Kind && event.Reference == e.Reference
}

// EnterEvent stores one event, unless a night would refuse it or, because of it, another.
func EnterEvent(ctx context.Context, conn *pgx.Conn, e TypedEvent) (result Result, err error) {
	e.Reference = strings.TrimSpace(e.Reference)
	file := FromRow(typedSource, TradeEvents,
		e.TradeID, e.Date.String(), string(e.Kind), e.Reference, e.Notional, e.Amount, e.Counterparty, e.Book)
	options := Options{Kind: TradeEvents, Decimal: spelling.Point}
	tables, err := result.recognise(file, options)
	if err != nil {
		return result, err
	}
	err = database.Transact(ctx, conn, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, lockEventsSQL); err != nil {
			return err
		}
		before, err := recordOf(ctx, conn, e.TradeID)
		if err != nil {
			return err
		}
		run := importer{tx: tx, options: options, result: &result}
		if err := run.storeAll(ctx, tables); err != nil {
			return err
		}
		after, err := recordOf(ctx, conn, e.TradeID)
		if err != nil {
			return err
		}
		fault, err := e.faultIn(ctx, conn, before.Events, after)
		if fault != "" {
			return fmt.Errorf("trade %q: %s; %w", e.TradeID, fault, ErrBadInput)
		}
		result.Warnings = append(result.Warnings, e.doublesSnapshot(before.Events)...)
		return err
	})
	if err != nil {
		result.Stored = nil
	}
	return result, err
}

func recordOf(ctx context.Context, conn *pgx.Conn, id string) (*book.Record, error) {
	records, err := load.RecordsOnFile(ctx, conn, []string{id})
	if err == nil && records[id] == nil {
		err = fmt.Errorf("there is no trade %q; check its id, or import it first", id)
	}
	return records[id], err
}

// faultIn says why the event, which is now among the record's, must not stay there.
func (e TypedEvent) faultIn(
	ctx context.Context, conn *pgx.Conn, before []book.TradeEvent, record *book.Record,
) (fault string, err error) {
	if record.Trade.Cancelled {
		return "it is cancelled, so nothing can happen to it; check its id", nil
	}
	if replaced := lacking(before, record.Events); len(replaced) > 0 && !e.Replace {
		return fmt.Sprintf("%s is on file already (%s); give a second one a --reference of its own, "+
			"or correct that one with --replace", replaced[0], describe(replaced[0])), nil
	}
	// Every default on file counts, even one that is announced after the event.
	const yearsAhead = 100
	registry, err := load.RegistryOnFile(ctx, conn, e.Date.AddMonths(12*yearsAhead))
	if err != nil {
		return "", err
	}
	l := lifeOf(&record.Trade, registry)
	refusedAnyway := refusalsIn(l.with(slices.DeleteFunc(slices.Clone(record.Events), e.hasKeyOf)))
	refused := refusalsIn(l.with(record.Events))
	if len(refused) <= len(refusedAnyway) {
		return "", nil
	}
	refused = slices.DeleteFunc(refused, func(refusal string) bool { return slices.Contains(refusedAnyway, refusal) })
	fault = strings.Join(refused, ", and ") + "; check the date and the notional against the trade and its trade_events"
	for _, warning := range e.doublesSnapshot(before) {
		fault += "; " + warning.Cause
	}
	return fault, nil
}

// doublesSnapshot warns if a snapshot may have recorded the same thing.
func (e TypedEvent) doublesSnapshot(onFile []book.TradeEvent) (warnings []Problem) {
	for _, event := range onFile {
		isAlike := event.Reference == snapshotReference && event.Kind == e.Kind && event.Date >= e.Date
		if isAlike && !e.hasKeyOf(event) {
			const cause = "the snapshot of %s wrote its own %s; if that is this one, give it its cash with " +
				"--date %[1]s --reference snapshot --replace, or import that snapshot again after this one is stored"
			warnings = append(warnings,
				Problem{File: typedSource, Cause: fmt.Sprintf(cause, event.Date, describe(event))})
		}
	}
	return warnings
}
