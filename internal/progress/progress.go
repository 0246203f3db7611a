// Package progress shows how long work is getting on: as a bar on a terminal, and as timed log lines elsewhere.
package progress

import (
	"io"
	"time"

	"github.com/rs/zerolog"
	"github.com/schollz/progressbar/v3"
)

// Reporter starts phases. The zero Reporter is silent.
type Reporter struct {
	Log zerolog.Logger
	// Terminal is where bars are drawn, or nil.
	Terminal io.Writer
}

// Phase is one step of the work. Its methods are for one goroutine at a time.
type Phase struct {
	reporter    Reporter
	name        string
	started     time.Time
	done, total int64
	bar         *progressbar.ProgressBar
}

// barDelay keeps quick phases from flickering.
const barDelay = 200 * time.Millisecond

// Start begins a phase of total units of work, or of an unknown amount if total is zero.
func (r Reporter) Start(name string, total int64) *Phase {
	return &Phase{reporter: r, name: name, started: time.Now(), total: total}
}

// Advance records units of work done.
func (p *Phase) Advance(units int64) {
	p.done += units
	canDraw := p.reporter.Terminal != nil && p.total > 0
	if p.bar == nil && canDraw && time.Since(p.started) > barDelay {
		p.bar = progressbar.NewOptions64(p.total,
			progressbar.OptionSetWriter(p.reporter.Terminal),
			progressbar.OptionSetDescription(p.name),
			progressbar.OptionThrottle(barDelay/2),
			progressbar.OptionClearOnFinish(),
			progressbar.OptionSetPredictTime(true),
		)
	}
	if p.bar != nil {
		_ = p.bar.Set64(min(p.done, p.total)) // a terminal that has gone must not stop the work
	}
}

// End closes the phase.
func (p *Phase) End() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
	level := zerolog.InfoLevel
	if p.reporter.Terminal != nil {
		level = zerolog.DebugLevel
	}
	seconds := float64(time.Since(p.started).Milliseconds()) / 1000
	p.reporter.Log.WithLevel(level).Str("phase", p.name).Float64("seconds", seconds).Msg("phase ended")
}
