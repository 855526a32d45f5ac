package people

import (
	"reflect"
	"slices"
	"strings"
	"testing"
)

const ana = "Ana Ito <ana@example.org>\n"

func TestMistakesAreRefusedWhereverTheyStand(t *testing.T) {
	for _, line := range []string{
		"kim@example,org", "kim@example.co,uk", "kim@example.co .uk", "kim@example. org", "kim@ example.org", "kim@example..org", "kim@example.org.",
		"Kim Park <kim.example.org>", "Kim Park kim.example.org", "kim.example.org", "Kim Park <kim>", "kim(at)example.org", "kim at example dot org",
		"kim＠example.org", "kimgmailcom", "kim@@example.org", "kim@example.org@example.org", "kim@-example.org", "kim@example.o", "kim@127.0.0.1",
		"pat @example.org", "Pat Doe pat @example.org", "pat doe@example.org", "pat,doe@example.org", "Pat Doe pat. doe@example.org",
		"Pat Doe pat doe@example.org", "Pat <pat doe@example.org>", "pat @example.org, Bo <bo@example.org>",
		"lou@gmail", "Lou <lou@gmail>", "Max <max@example.org", "Max max@example.org>", "Max <max@example.org, Bo <bo@example.org>",
		"Ann Lee, Bob Ray, Cy Twombly", "Ann Lee; Bob Ray", "Ann Lee and Bob Ray", "Ann, Bob, Cy", "Ann Lee, Bob Ray, Cy Twombly <cy@example.org>",
		"Bo <bo@example.org>, Cy Twombly", "Bo <bo@example.org> Cy", "Bo <bo@example.org>, Kim <kim.example.org>", "bo@example.org, kim.example.org",
	} {
		for content, where := range map[string]string{ana + line: "line 2: ", line + "\n" + ana: "line 1: ", ana + line + "\nDi <di@example.org>": "line 2: "} {
			if got, _, err := load(t, content); err == nil || !strings.Contains(err.Error(), where) {
				t.Errorf("%q: got %q, %v", content, got, err)
			}
		}
	}
}

func TestMistakesInAnAddressColumnAreRefused(t *testing.T) {
	for _, cell := range []string{
		`"kim@example,org"`, "kim@example,org", "kim park@example.org", "Kim park@example.org", "kim @example.org", "<kim@example.org", "kim@gmail", "kim@example.co .uk",
	} {
		if got, _, err := load(t, plain+"Kim Park,"+cell); err == nil || !strings.Contains(err.Error(), "line 4: ") {
			t.Errorf("%s: got %q, %v", cell, got, err)
		}
	}
}

func TestAMistypedFirstRowIsNoTitle(t *testing.T) {
	for _, first := range []string{"Kim Park,kim.example.org\n", "Kim Park <kim.example.org>\n\n", "Kim,kim @example.org\n", "Kim\tkim(at)example.org\n\n"} {
		if got, _, err := load(t, first+"Ana,ana@example.org\nBo,bo@example.org\n"); err == nil || !strings.Contains(err.Error(), "line 1: ") {
			t.Errorf("%q: got %q, %v", first, got, err)
		}
	}
}

func TestWhatOnlyLooksOddIsRead(t *testing.T) {
	for line, want := range map[string]Person{
		"Lee, Kim":                                {"Lee, Kim", ""},
		"Martin Luther King, Jr.":                 {"Martin Luther King, Jr.", ""},
		`"García López, Ana María"`:               {"García López, Ana María", ""},
		`"de la Cruz, Ana María" <c@example.org>`: {"de la Cruz, Ana María", "c@example.org"},
		"Lee, Kim <kim@example.org>":              {"Lee, Kim", "kim@example.org"},
		"Simon & Garfunkel":                       {"Simon & Garfunkel", ""},
		"J.R.R. Tolkien":                          {"J.R.R. Tolkien", ""},
		"Kim at Variety":                          {"Kim at Variety", ""},
		"Kim (@kim) <kim@example.org>":            {"Kim (@kim)", "kim@example.org"},
		"<b>Sam</b> Lee <sam@example.org>":        {"<b>Sam</b> Lee", "sam@example.org"},
		"Bo <bo@example.org> (work)":              {"Bo", "bo@example.org"},
		"Bo <bo@example.org>,":                    {"Bo", "bo@example.org"},
		"2. Bo Ray – bo@example.org":              {"Bo Ray", "bo@example.org"},
		"• “Bo Ray” <bo@example.org>":             {"Bo Ray", "bo@example.org"},
		"Cc: bo@example.org":                      {"", "bo@example.org"},
		"bo bo@example.org":                       {"bo", "bo@example.org"},
		"Bo\u00a0bo@exam\u200bple.org":            {"Bo", "bo@example.org"},
		"o'brien+press@example.co.uk":             {"", "o'brien+press@example.co.uk"},
		"jörg@bücher.example":                     {"", "jörg@bücher.example"},
	} {
		if got, _, err := load(t, ana+line); len(got) != 2 || got[1] != want {
			t.Errorf("%q: got %q, %v", line, got, err)
		}
	}
}

func TestTheAdviceWorks(t *testing.T) {
	for content, want := range map[string][]Person{
		"name,email\nVariety.com\n@kim\n":                 {{"Variety.com", ""}, {"@kim", ""}},
		"name,outlet\nAnn Lee,New York Times\n":           {{"Ann Lee", ""}},
		"# From crm.example.org\n\n" + ana:                {{"Ana Ito", "ana@example.org"}},
		"pat <doe@example.org>\n":                         {{"pat", "doe@example.org"}},
		"pat,doe@example.org\nkim,park@example.org\n":     {{"pat", "doe@example.org"}, {"kim", "park@example.org"}},
		"| Name | Email |\n|---|---|\n| Bo | b@x.org |\n": {{"Bo", "b@x.org"}},
	} {
		if got, _, err := load(t, content); !slices.Equal(got, want) {
			t.Errorf("%q: got %q, %v", content, got, err)
		}
	}
}

func TestSkippedLinesAreQuoted(t *testing.T) {
	for content, want := range map[string][]string{
		"Press list\n\n" + ana:             {`line 1 was taken for a title or a header, and left out: "Press list"`},
		"Wer;Wohin\nAna;ana@example.org\n": {`line 1 was taken for a title or a header, and left out: "Wer, Wohin"`},
		"Kim Park\n" + plain:               {`line 1 stands above the header, and was left out: "Kim Park"`},
		ana + "# Bo <bo@example.org>":      {`line 2 was taken for a comment, and left out: "# Bo <bo@example.org>"`},
		ana + "Bo Ray":                     {`line 2 has no address, and was taken for a name: "Bo Ray"`},
		ana + "bo@example.con":             {`line 2 has an address with an unknown ending, which may be mistyped: "bo@example.con"`},
		plain + "Total: 2":                 {`line 4 was taken for a total, and left out: "Total: 2"`},
		"name,email,seat\nAna,,1\n,,2\n":   {`line 3 has neither a name nor an address, and was left out: "2"`},
		"Wer,Email\nAna,ana@example.org\n": {`line 1 has no heading such as "Name", so people are known by address alone: "Wer, Email"`},
		plain:                              nil,
	} {
		if _, got, err := load(t, content); !slices.Equal(got, want) || err != nil {
			t.Errorf("%q: got %q, %v", content, got, err)
		}
	}
	_, got, _ := load(t, ana+strings.Repeat("# gone\n", maxQuoted+5))
	if len(got) != maxQuoted+1 || got[maxQuoted] != "the same holds for 5 more: each was taken for a comment, and left out" {
		t.Errorf("got %q", got)
	}
}

func TestExportsOfContacts(t *testing.T) {
	const outlook = "First Name,Last Name,E-mail Address,E-mail Type,E-mail Display Name,E-mail 2 Address\nAna,Ito,"
	for name, content := range map[string]string{
		"vCard 3.0": "BEGIN:VCARD\r\nVERSION:3.0\r\nN:Ito;Ana;;;\r\nFN:Ana Ito\r\nitem1.EMAIL;type=INTERNET:ana@example.org\r\nEND:VCARD\r\n",
		"vCard 4.0": "\ufeffBEGIN:VCARD\nVERSION:4.0\nFN:Ana\n  Ito\nEMAIL;PREF=2:old@example.org\nEMAIL;TYPE=\"a:b\";PREF=1:ana@exam\n ple.org\n" +
			"PHOTO:data:image/png;base64,AAAA\n BBBB\nNOTE:write to bo@example.org\nEND:VCARD\nBEGIN:VCARD\nKIND:group\nFN:Press\nEND:VCARD\n",
		"vCard 2.1": "BEGIN:VCARD\nVERSION:2.1\nN;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:=49=74=\n=6F;=41na\nNOTE;ENCODING=QUOTED-PRINTABLE:a=\nFN:Not This\n" +
			"EMAIL;HOME:old@example.org\nEMAIL;PREF;INTERNET:ana@example.org\nPHOTO;ENCODING=BASE64:AAA=\n\nEND:VCARD",
		"Google":              "First Name,Last Name,E-mail 1 - Label,E-mail 1 - Value\nAna,Ito,* Work,ana@example.org ::: ana@example.net\n",
		"Google, second":      "Name,E-mail 1 - Value,E-mail 2 - Value\nAna Ito,,ana@example.org\n",
		"Outlook":             outlook + "/o=ExchangeLabs/ou=Group/cn=Recipients/cn=ana,EX,Ana Ito (ana@example.org),\n",
		"Outlook, second":     outlook + "/O=Studio/CN=ana,EX,Ana Ito,ana@example.org\n",
		"long notes":          "Name,Email,Notes\nAna Ito,ana@example.org,\"" + strings.Repeat("Bo,bo@example.org\n", 80) + "\"\n",
		"Contact":             "Contact,Email,Notes\nAna Ito,ana@example.org,Met in May\n",
		"Contact is a number": "Contact,Critic,Email\n+1 555 0100,Ana Ito,ana@example.org\n",
		"Contact is where":    "Name,Contact\nAna Ito,ana@example.org\n",
		"Contact is both":     "Contact,Outlet\nAna Ito <ana@example.org>,Variety\n",
		"no known heading":    "Journalist,Outlet,Reach at\nAna Ito,Variety,ana@example.org\n",
		"a zip":               zipped(t, "Press/list.csv", ana, "__MACOSX/Press/._list.csv", "\x00", "README.txt", "Hello", "logo.png", ""),
		"a zipped workbook":   zipped(t, "list.xlsx", excelBook(t, []string{"Ana Ito", "ana@example.org"})),
	} {
		if got, _, err := load(t, content); !slices.Equal(got, []Person{{"Ana Ito", "ana@example.org"}}) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestOtherColumnsAreKept(t *testing.T) {
	for content, want := range map[string]Entry{
		"Outlet,First name,Seat,Surname,Email,Notes,\nVariety,Ana,,Ito,a@example.org,\"Met\nin May\",x\n": {
			Person{"Ana Ito", "a@example.org"}, []Column{{"Outlet", "Variety"}, {"Notes", "Met in May"}, {"Column G", "x"}}},
		"1,Ana,a@example.org,Variety\n": {Person{"Ana", "a@example.org"}, []Column{{"Column D", "Variety"}}},
		"BEGIN:VCARD\nFN;CHARSET=Windows-1252:Zo\xeb\\, Jr.\nORG:Variety;Film\nTITLE:Critic\nEND:VCARD\n": {
			Person{"Zoë, Jr.", ""}, []Column{{"Organization", "Variety, Film"}, {"Title", "Critic"}}},
	} {
		if got, _, err := LoadEntries(saved(t, content)); !reflect.DeepEqual(got, []Entry{want}) {
			t.Errorf("%q: got %#v, %v", content, got, err)
		}
	}
}
