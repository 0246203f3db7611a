// Package plural words a number of things for a message.
package plural

import "fmt"

// Count writes a number with its regular noun, such as "1 error", "2 errors" or "2 open breaks".
func Count[N ~int | ~int64](count N, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
