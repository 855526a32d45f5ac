// Package odds says a very small chance in words that survive being copied, as a raised power does not.
package odds

import (
	"fmt"
	"math"
)

// Words returns an upper bound of a chance, from its natural logarithm: "1 in a billion", or
// "1 in 10^23 (a 1 with 23 zeros)".
func Words(logChance float64) string {
	power := int(min(math.Floor(-logChance/math.Ln10+1e-9), 300))
	if names := []string{"a", "ten", "a hundred"}; power >= 6 && power < 15 {
		return fmt.Sprintf("1 in %s %s", names[power%3], []string{"million", "billion", "trillion"}[power/3-2])
	}
	return fmt.Sprintf("1 in 10^%d (a 1 with %[1]d zeros)", max(power, 0))
}
