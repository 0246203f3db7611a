package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
	"github.com/pelletier/go-toml/v2"

	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// configFile gives flags the values of the file that --config names.
type configFile struct {
	loaded bool
	values map[string]any // as the TOML and flag libraries have them
}

func (*configFile) Validate(*kong.Application) error { return nil }

func (c *configFile) Resolve(ctx *kong.Context, _ *kong.Path, flag *kong.Flag) (any, error) {
	if !c.loaded {
		c.loaded = true
		if err := c.load(ctx); err != nil {
			return nil, err
		}
	}
	// Left to itself, kong would rank a file above the environment.
	if slices.ContainsFunc(flag.Envs, func(name string) bool { return os.Getenv(name) != "" }) {
		return nil, nil
	}
	switch value := c.values[flag.Name].(type) {
	case nil, []any:
		return value, nil
	case map[string]any: // map and set are tables of pairs
		var pairs []any
		for _, key := range slices.Sorted(maps.Keys(value)) {
			pairs = append(pairs, fmt.Sprintf("%s=%v", key, value[key]))
		}
		return pairs, nil
	default:
		return fmt.Sprint(value), nil
	}
}

// given returns a flag's value from the command line or the environment.
func given(ctx *kong.Context, flag string) string {
	for _, step := range ctx.Path {
		if step.Flag != nil && step.Flag.Name == flag {
			typed, _ := ctx.FlagValue(step.Flag).(string)
			return typed
		}
	}
	return os.Getenv("EODMTM_" + strings.ToUpper(flag))
}

func (c *configFile) load(ctx *kong.Context) error {
	path := given(ctx, "config")
	file, err := readTOML(path)
	if err != nil {
		return err
	}
	layoutName := given(ctx, "layout")
	layouts, _ := file["layout"].(map[string]any)
	layout, found := layouts[layoutName].(map[string]any)
	if layoutName != "" && !found {
		return fmt.Errorf("--layout %s: the file that --config names has no [layout.%s]", layoutName, layoutName)
	}
	delete(file, "layout")

	known := flagNames(ctx.Model)
	c.values = make(map[string]any)
	for _, settings := range []map[string]any{file, layout} { // the layout's values win
		for key, value := range settings {
			name := strings.ReplaceAll(key, "_", "-")
			if !known[name] {
				return fmt.Errorf("%s: %q is not a setting; use the name of a flag, without its dashes", path, key)
			}
			c.values[name] = value
		}
	}
	return nil
}

// readTOML returns no settings for a blank path.
func readTOML(path string) (map[string]any, error) {
	if path == "" {
		return nil, nil
	}
	text, err := os.ReadFile(path)
	if err == nil {
		text, err = tabular.UTF8(text)
	}
	if err != nil {
		return nil, fmt.Errorf("the config file: %w", err)
	}
	var settings map[string]any
	if err := toml.Unmarshal(text, &settings); err != nil {
		place := path
		if decodeErr, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ := decodeErr.Position()
			place += fmt.Sprintf(", line %d", line)
		}
		return nil, fmt.Errorf(`%s: %w; write lines such as model = "isda", with text in quotes`, place, err)
	}
	return settings, nil
}

// flagNames returns the names of every command's flags.
func flagNames(application *kong.Application) map[string]bool {
	names := make(map[string]bool)
	_ = kong.Visit(application, func(node kong.Visitable, next kong.Next) error { // the visitor never fails
		if flag, ok := node.(*kong.Flag); ok {
			names[flag.Name] = true
		}
		return next(nil)
	})
	return names
}
