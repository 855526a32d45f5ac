package runner

import (
	"encoding/json"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/cyclemark/cyclemark/cmd/wmlab/internal/folder"
	"github.com/cyclemark/cyclemark/internal/version"
)

func (p *Plan) identify() (folder.Identity, error) {
	studies, err := json.Marshal(p.experiment.Studies)
	if err != nil {
		return nil, err
	}
	files := ""
	for _, f := range p.files {
		files += fmt.Sprintln(f.SHA256, f.Name)
	}
	return folder.Identity{
		{What: "the experiment", Value: string(studies)},
		{What: "the seed", Value: fmt.Sprint(p.experiment.Seed)},
		{What: "the files", Value: files},
		{What: "ffmpeg", Value: p.versions.FFmpeg},
		Build(),
	}, nil
}

// Build identifies the running program. Its version alone would not tell one
// development build from the next.
func Build() folder.Part {
	path, _ := os.Executable() // without it, the version has to do
	hash, _ := hashFile(path)
	return folder.Part{What: "wmlab itself", Value: version.String() + " " + hash}
}

func buildTags() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "-tags" {
				return setting.Value
			}
		}
	}
	return ""
}
