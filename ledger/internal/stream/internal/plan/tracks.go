package plan

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/media/conform"
)

// The bits a second of AAC.
const stereoRate, surroundRate = 192_000, 384_000

// Few files set the dispositions, so a track's title counts too.
var (
	commentary = regexp.MustCompile(`(?i)comment(ar|aire|o\b)|comentari|kommentar|комментари`)
	described  = regexp.MustCompile(`(?i)descri|deskription|hörfilm|\b(AD|DVS)\b`)
	forTheDeaf = regexp.MustCompile(`(?i)\b(SDH|CC)\b|hard of hearing|hearing.impaired`)
	forced     = regexp.MustCompile(`(?i)\bforced\b`)
)

// choose lists the sounds and texts, warns of each track that is left out, and returns the picture, if any.
func (b *builder) choose(tracks []conform.Track) (picture *conform.Track) {
	// The default comes first, and the sort keeps the file's order among equals.
	slices.SortStableFunc(tracks, func(a, b conform.Track) int { return cmp.Compare(rank(a), rank(b)) })
	for i, t := range tracks {
		switch {
		case t.Kind == "subtitle" && !t.Usable:
			b.warn("%s is left out of the stream: only subtitles that are text can be shown. Give them as a file of SRT", describe(t))
		case !t.Usable:
			b.warn("%s is left out of the stream: it is empty, or cannot be decoded", describe(t))
		case t.Kind == "video" && picture != nil:
			b.warn("%s is left out of the stream, which shows %s", describe(t), picture.Name)
		case t.Kind == "video":
			picture = &tracks[i]
		case t.Kind == "audio":
			b.addSound(t)
		case t.Kind == "cover":
			b.Cover = cmp.Or(b.Cover, &tracks[i])
		}
	}
	for _, t := range tracks {
		own := t.Kind == "captions" && picture != nil && strings.TrimPrefix(t.Name, t.Kind) == strings.TrimPrefix(picture.Name, picture.Kind)
		if t.Usable && t.Kind == "subtitle" || own {
			b.Texts = append(b.Texts, Text{Name: fmt.Sprint("subtitles-", len(b.Texts)), Track: t, Label: labelOf(t)})
		}
	}
	var taken []string
	for i := range b.Sounds {
		if s := &b.Sounds[i]; s.Channels > 2 {
			s.Label = b.Sounds[i-1].Label
		} else {
			s.Title = s.Distinct(&taken, "Sound")
		}
	}
	taken = nil
	for i := range b.Texts {
		b.Texts[i].Title = b.Texts[i].Distinct(&taken, "Subtitles")
	}
	return picture
}

func rank(t conform.Track) int {
	switch {
	case t.Kind == "audio" && labelOf(t).Aside:
		return 2
	case t.Kind != "subtitle" && slices.Contains(t.Flags, "default"):
		return 0
	}
	return 1
}

func (b *builder) addSound(t conform.Track) {
	s := Sound{Name: strings.Replace(t.Name, ":", "-", 1), Track: t, Label: labelOf(t), Channels: 2, BitRate: stereoRate}
	if b.Sounds = append(b.Sounds, s); b.stream(t).Sound.Channels >= 5 && b.stream(t).Sound.Channels <= 8 {
		s.Name, s.Channels, s.BitRate = s.Name+"-surround", 6, surroundRate
		b.Sounds = append(b.Sounds, s)
	}
}

func describe(t conform.Track) string {
	details := slices.DeleteFunc([]string{t.Codec, Language(t.Language), t.Title}, func(text string) bool { return text == "" })
	return t.Name + " (" + strings.Join(details, ", ") + ")"
}

func labelOf(t conform.Track) Label {
	has := func(flags ...string) bool {
		return slices.ContainsFunc(flags, func(flag string) bool { return slices.Contains(t.Flags, flag) })
	}
	l := Label{Language: Language(t.Language), Title: t.Title}
	if t.Kind == "audio" {
		l.Accessible = has("visual_impaired", "descriptions") || described.MatchString(t.Title)
	} else {
		l.Accessible = has("hearing_impaired", "captions") || t.Codec == "eia_608" || forTheDeaf.MatchString(t.Title)
		l.Forced = has("forced") || forced.MatchString(t.Title)
	}
	l.Aside = has("comment") || commentary.MatchString(t.Title) || t.Kind == "audio" && l.Accessible
	if l.Title == "" {
		switch l.Title = LanguageName(l.Language); {
		case has("comment"):
			l.Title = Qualified(l.Title, "Commentary")
		case t.Kind == "audio" && l.Accessible:
			l.Title = Qualified(l.Title, "Audio description")
		case l.Forced:
			l.Title = Qualified(l.Title, "Forced")
		case l.Accessible:
			l.Title = Qualified(l.Title, "Captions")
		}
	}
	return l
}

// Qualified returns a name, with a remark in brackets. Either may be empty.
func Qualified(name, kind string) string {
	if name == "" || kind == "" {
		return name + kind
	}
	return name + " (" + kind + ")"
}

// Distinct returns a title that is not yet taken, as a group of HLS needs, and takes it.
func (l Label) Distinct(taken *[]string, otherwise string) string {
	base := cmp.Or(l.Title, LanguageName(l.Language), otherwise)
	title := base
	if name := LanguageName(l.Language); slices.Contains(*taken, title) && name != "" && !strings.Contains(title, name) {
		title = Qualified(name, base)
	}
	for n := 2; slices.Contains(*taken, title); n++ {
		title = fmt.Sprint(base, " ", n)
	}
	*taken = append(*taken, title)
	return title
}

// TextLabel returns that of subtitles which have only a language and a title.
func TextLabel(language, title string) Label {
	return labelOf(conform.Track{Kind: "subtitle", Language: language, Title: title})
}
