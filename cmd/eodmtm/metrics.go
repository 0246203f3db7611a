package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/common/expfmt"
)

type metric struct {
	name, help string
	value      float64
}

// metricFamily is the metrics of one job, whose names share a prefix.
type metricFamily struct {
	prefix  string
	labels  prometheus.Labels
	metrics []metric
}

// writeMetricsAfter writes the metrics of a job that ended with jobErr. If they cannot be written, a person must look.
func writeMetricsAfter(jobErr error, env *environment, path string, families ...metricFamily) error {
	err := writeMetrics(path, families)
	if err == nil {
		return jobErr
	}
	env.log.Error().Msgf("--metrics-file %s: %v; check its folder", path, err)
	if jobErr == nil {
		return attentionf("the results are published, but their metrics were not written")
	}
	return jobErr
}

// writeMetrics replaces some families, and keeps the other job's: run and risk can share one setting.
func writeMetrics(path string, families []metricFamily) error {
	var text bytes.Buffer
	old, _ := os.ReadFile(path) // there may be none
	for line := range strings.Lines(string(old)) {
		isReplaced := func(family metricFamily) bool { return strings.Contains(line, family.prefix) }
		if strings.Contains(line, "eodmtm_") && !slices.ContainsFunc(families, isReplaced) {
			text.WriteString(line)
		}
	}
	registry := prometheus.NewRegistry()
	for _, family := range families {
		for _, m := range family.metrics {
			options := prometheus.GaugeOpts{Name: family.prefix + m.name, Help: m.help, ConstLabels: family.labels}
			gauge := prometheus.NewGauge(options)
			gauge.Set(m.value)
			registry.MustRegister(gauge)
		}
	}
	gathered, err := registry.Gather()
	if err != nil {
		return err
	}
	for _, gauge := range gathered {
		if _, err := expfmt.MetricFamilyToText(&text, gauge); err != nil {
			return err
		}
	}
	return replaceFile(path, text.Bytes())
}

// replaceFile writes a file in one step, so that a collector never reads half of it.
func replaceFile(path string, content []byte) error {
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path))
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(file.Name()) }() // gone already if all went well
	_, err = file.Write(content)
	if err := errors.Join(err, file.Chmod(0o644), file.Close()); err != nil {
		return fmt.Errorf("writing it: %w", err)
	}
	return os.Rename(file.Name(), path)
}
