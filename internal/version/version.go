// Package version tells which release a program was built from.
package version

import "runtime/debug"

// linked is set by the linker in builds that the Makefile makes.
var linked string

// String returns the release, or "devel".
func String() string {
	if linked != "" {
		return linked
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
