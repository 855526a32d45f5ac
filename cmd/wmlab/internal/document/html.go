package document

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"path"
)

//go:embed page.html
var page string

// HTML returns the document as one file that runs no script and loads nothing.
func (d Document) HTML() ([]byte, error) {
	t, err := template.New("page").Funcs(template.FuncMap{"inline": inline, "shade": shade}).Parse(page)
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	err = t.Execute(&file, d)
	return file.Bytes(), err
}

func inline(f Figure) template.URL {
	kind := "image/png"
	if path.Ext(f.Name) == ".svg" {
		kind = "image/svg+xml"
	}
	return template.URL("data:" + kind + ";base64," + base64.StdEncoding.EncodeToString(f.Data))
}

// shade goes from orange through nothing to blue, which colour-blind readers
// can tell apart too.
func shade(share float64) template.CSS {
	const neutral, strongest = 0.6, 0.38
	if share < neutral {
		return template.CSS(fmt.Sprintf("background:rgba(230,110,20,%.2f)", strongest*(1-share/neutral)))
	}
	return template.CSS(fmt.Sprintf("background:rgba(30,130,210,%.2f)", strongest*(share-neutral)/(1-neutral)))
}
