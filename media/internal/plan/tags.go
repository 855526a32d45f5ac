package plan

import (
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// compareTags names the tags that the copy lacks, and those that have another value in the same kind of container.
func (a *audit) compareTags(twins map[*probe.Stream]*probe.Stream) {
	everywhere := []probe.Tags{a.result.Format.Tags}
	for _, s := range a.result.Streams {
		everywhere = append(everywhere, s.Tags)
	}
	lost := a.lostTags("the file", a.Source.Format.Tags, everywhere)
	for _, s := range a.kept {
		if twin := twins[s]; twin != nil && s.Type != probe.Cover {
			lost = append(lost, a.lostTags(s.Title(), s.Tags, []probe.Tags{twin.Tags, a.result.Format.Tags})...)
		}
	}
	if slices.Sort(lost); len(lost) > 0 {
		a.note("ffmpeg cannot write these tags into %s: %s", a.target(), strings.Join(slices.Compact(lost), ", "))
	}
}

// aboutTheBytes reports whether a tag names the program that wrote the file, or this one file among its copies.
func aboutTheBytes(name string) bool {
	const names words = "encoder software encoded_with vendor_id handler_name alpha_mode rotate " +
		"company_name product_name product_version product_version_num application_platform toolkit_version_num modification_date"
	return isStatistic(name) || isBrand(name) || names.has(strings.ToLower(name)) || strings.HasSuffix(strings.ToLower(name), "id")
}

func (a *audit) lostTags(what string, tags probe.Tags, places []probe.Tags) (lost []string) {
	for _, name := range sortedNames(tags) {
		value := tags[name]
		// A container may have its own name for a tag, so the value is enough.
		hasValue := func(place probe.Tags) bool {
			return slices.ContainsFunc(sortedNames(place), func(other string) bool { return place[other] == value })
		}
		if value == "" || value == "und" || aboutTheBytes(name) || slices.ContainsFunc(places, hasValue) {
			continue
		}
		// Another container may also spell a date or a language in its own way.
		if i := slices.IndexFunc(places, func(place probe.Tags) bool { return place.Get(name) != "" }); i < 0 {
			lost = append(lost, name)
		} else if a.SameContainer() {
			a.changed(what, "tag "+name, brief(value), brief(places[i].Get(name)))
		}
	}
	return lost
}

func brief(value string) string {
	const longest = 60
	if letters := []rune(value); len(letters) > longest {
		value = string(letters[:longest]) + "…"
	}
	return `"` + value + `"`
}
