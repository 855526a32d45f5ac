package probe

import (
	"encoding/json"
	"strconv"
)

// Facts holds all that ffprobe says of something, whether or not it is
// understood. A name is the path to a value, such as "disposition.forced".
// Side data goes by its type, as in "side_data_list.Stereo 3D.inverted".
type Facts map[string]string

// SideDataFact begins the name of every fact about side data.
const SideDataFact = "side_data_list."

// UnmarshalJSON implements json.Unmarshaler.
func (f *Facts) UnmarshalJSON(text []byte) error {
	*f = Facts{}
	f.add("", text)
	return nil
}

func (f Facts) add(path string, text json.RawMessage) {
	var object map[string]json.RawMessage
	var list []json.RawMessage
	var value string
	switch {
	case text[0] == '{' && json.Unmarshal(text, &object) == nil:
		for name, inner := range object {
			f.add(path+name+".", inner)
		}
	case text[0] == '[' && json.Unmarshal(text, &list) == nil:
		for i, inner := range list {
			var side SideData
			if json.Unmarshal(inner, &side) != nil || side.Type == "" {
				side.Type = strconv.Itoa(i)
			}
			f.add(path+side.Type+".", inner)
		}
	case path != "":
		if json.Unmarshal(text, &value) != nil {
			value = string(text)
		}
		f[path[:len(path)-1]] = value
	}
}

// allFacts is ffprobe's report, read a second time for its facts.
type allFacts struct {
	Format   Facts   `json:"format"`
	Streams  []Facts `json:"streams"`
	Chapters []Facts `json:"chapters"`
	Programs []Facts `json:"programs"`
	Frames   []Facts `json:"frames"`
}
