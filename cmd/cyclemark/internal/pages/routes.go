package pages

import "net/http"

// action answers an owner's request. Its error is shown to the owner.
type action = func(http.ResponseWriter, *http.Request) error

// ownerRoutes need a login. Whatever changes anything is a POST, and ends in a redirection.
func (s *Site) ownerRoutes() map[string]action {
	routes := map[string]action{
		"GET /{$}":                       s.showTitles,
		"GET /titles/new":                s.askForMasters,
		"POST /titles":                   s.addTitles,
		"POST /arrivals/{title}/delete":  s.deleteArrival,
		"GET /titles/{title}":            s.showTitle,
		progressRoute:                    s.showProgress,
		"GET /titles/{title}/poster":     s.showPoster,
		"POST /titles/{title}":           s.scoped(s.issueAtOnce),
		"GET /titles/{title}/settings":   s.scoped(s.showTitleSettings),
		"POST /titles/{title}/rename":    s.scoped(s.renameTitle),
		"POST /titles/{title}/subtitles": s.scoped(s.addSubtitles),
		"POST /titles/{title}/replace":   s.scoped(s.replaceCut),
		"GET /titles/{title}/archive":    s.scoped(s.askToArchive),
		"POST /titles/{title}/archive":   s.scoped(s.archive),
		"POST /titles/{title}/unarchive": s.scoped(s.unarchive),
		"POST /titles/{title}/retry":     s.scoped(s.retry),

		"GET /collections/{collection}":         s.scoped(s.showCollection),
		"POST /collections/{collection}/order":  s.scoped(s.orderCollection),
		"POST /collections/{collection}/rename": s.scoped(s.renameCollection),

		"GET /people":                   s.showPeople,
		"GET /people/{person}":          s.scoped(s.showPerson),
		"POST /people/{person}":         s.scoped(s.correctPerson),
		"POST /people/{person}/devices": s.scoped(s.forgetDevices),
		"GET /people/{person}/erase":    s.scoped(s.askToErase),
		"POST /people/{person}/erase":   s.scoped(s.erase),

		"GET /traces":                  s.showTraces,
		"POST /traces":                 s.startTrace,
		"GET /traces/{trace}":          s.showTrace,
		"GET /traces/{trace}/report":   s.showReport,
		"GET /traces/{trace}/evidence": s.exportEvidence,
		"POST /traces/{trace}/again":   s.traceAgain,
		"GET /traces/{trace}/delete":   s.askToDeleteTrace,
		"POST /traces/{trace}/delete":  s.deleteTrace,

		"POST /uploads":            s.resumeUpload,
		"HEAD /uploads/{upload}":   s.resumeUpload,
		"PATCH /uploads/{upload}":  s.resumeUpload,
		"DELETE /uploads/{upload}": s.resumeUpload,

		"GET /log":            s.showLog,
		"GET /owners":         s.showOwners,
		"GET /owners/revoke":  s.askToRevokeCredential,
		"POST /owners/revoke": s.revokeCredential,

		"GET /settings":  s.showSettings,
		"POST /settings": s.saveSettings,
		"POST /logout":   s.logout,
	}
	const title, collection, person = "/titles/{title}", "/collections/{collection}", "/people/{person}"
	for _, path := range []string{title, collection} {
		routes["GET "+path+"/add"] = s.scoped(s.askForList)
		routes["POST "+path+"/lists"] = s.scoped(s.readList)
		routes["GET "+path+"/lists/{list}"] = s.scoped(s.showList)
		routes["POST "+path+"/lists/{list}"] = s.scoped(s.issueList)
		routes["GET "+path+"/mail"] = s.scoped(s.askForMessage)
		routes["GET "+path+"/mail/preview"] = s.scoped(s.previewMail)
		routes["POST "+path+"/mail/preview"] = s.scoped(s.previewMail)
		routes["POST "+path+"/mail"] = s.scoped(s.sendMail)
	}
	for _, path := range []string{title, collection, person} {
		routes["GET "+path+"/links.csv"] = s.scoped(s.exportLinks)
		routes["GET "+path+"/policy"] = s.scoped(s.askForPolicy)
		routes["POST "+path+"/policy"] = s.scoped(s.savePolicy)
		routes["GET "+path+"/revoke"] = s.scoped(s.askToRevoke)
		routes["POST "+path+"/revoke"] = s.scoped(s.revoke)
		routes["GET "+path+"/restore"] = s.scoped(s.askToRestore)
		routes["POST "+path+"/restore"] = s.scoped(s.restore)
	}
	return routes
}
