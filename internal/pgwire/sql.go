package pgwire

import "regexp"

// Fragments holds pieces of SQL by name. None may be a user's text, which goes in a parameter.
type Fragments map[string]string

var placeholder = regexp.MustCompile(`@[a-z_]+`)

// Expand replaces each @name in sql by its fragment, and leaves other placeholders for a later call.
// It is for what a parameter cannot be: a table, a list of columns, or a constant that the planner must see.
func Expand(sql string, fragments Fragments) string {
	return placeholder.ReplaceAllStringFunc(sql, func(match string) string {
		if fragment, known := fragments[match[1:]]; known {
			return fragment
		}
		return match
	})
}
