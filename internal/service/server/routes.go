package server

import (
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/service/daemon"
	"github.com/gtpipe/gtpipe/internal/service/page"
	"github.com/gtpipe/gtpipe/internal/service/planning"
	"github.com/gtpipe/gtpipe/internal/service/token"
)

var (
	planQuery  = strings.Join(planning.Names(), " ") + " format wait"
	benchQuery = strings.Join(planning.BenchNames(), " ") + " format show"
)

// presentQuery names the options for reading a list of who is present.
const presentQuery = " name encoding sheet column"

const dayQuery = "date show search offset wait"

var uploadQuery = strings.Join(daemon.UploadOptions(), " ")

// apiRoutes and uploadRoutes are the API, which openapi.yaml describes.
var apiRoutes = []route{
	{"GET /healthz", anyone, sayOK, ""},
	{"GET /readyz", anyone, getReady, ""},
	{"GET /openapi.yaml", anyone, getOpenAPI, ""},
	{"GET /metrics", token.Monitor, getMetrics, ""},
	{"GET /v1/token", token.Monitor, getToken, ""},
	{"GET /v1/tokens", token.Admin, getTokens, ""},
	{"POST /v1/tokens", token.Admin, postToken, ""},
	{"POST /v1/tokens/{name}/revoke", token.Admin, postRevoke, ""},

	{"GET /v1/cohorts", token.Read, getCohorts, ""},
	{"GET /v1/cohorts/{cohort}", token.Read, getSettings, "date"},
	{"PUT /v1/cohorts/{cohort}", token.Admin, writing(putSettings), "from" + writeQuery},
	{"GET /v1/cohorts/{cohort}/conventions", token.Read, getConventions, ""},
	{"PUT /v1/cohorts/{cohort}/conventions", token.Submit, putConventions, conventionsQuery},
	{"GET /v1/cohorts/{cohort}/batches", token.Read, getBatches, "date from to"},
	{"POST /v1/cohorts/{cohort}/batches/{batch}/retract", token.Submit, writing(postRetract), "reason" + writeQuery},
	{"GET /v1/cohorts/{cohort}/calls", token.Read, getCalls, "date from to call format wait"},
	{"GET /v1/cohorts/{cohort}/history", token.Read, aboutPerson("history", readHistory), "person from to wait"},
	{"GET /v1/cohorts/{cohort}/decisions", token.Read, getDecisions, "after"},
	{"GET /v1/cohorts/{cohort}/log", token.Audit, getLog, ""},
	{"GET /v1/cohorts/{cohort}/backup", token.Admin, getBackup, ""},

	{"GET /v1/cohorts/{cohort}/people", token.Read, getPeople, "date at search names format wait"},
	{"GET /v1/cohorts/{cohort}/cases", token.Read, getCases, "date at names format wait"},
	{"GET /v1/cohorts/{cohort}/line-list", token.Read, getLineList, "date at names format wait"},
	{"GET /v1/cohorts/{cohort}/report", token.Read, getReport, "date at format wait"},
	{"GET /v1/cohorts/{cohort}/quality", token.Read, getQuality, "from to last baseline-from table format wait"},
	{"GET /v1/cohorts/{cohort}/spending", token.Read, getSpending, "date"},
	{"GET /v1/cohorts/{cohort}/case", token.Read, getCase, "person date at wait"},
	{"GET /v1/cohorts/{cohort}/timeline", token.Read, aboutPerson("timeline", readTimeline), "person from to wait"},
	{"POST /v1/cohorts/{cohort}/actions", token.Submit, writing(postAction), writeQuery},
	{"POST /v1/cohorts/{cohort}/erase", token.Admin, postErase, "person reason"},

	{"GET /v1/cohorts/{cohort}/rounds", token.Read, getRounds, "from to wait"},
	{"GET /v1/cohorts/{cohort}/rounds/{date}", token.Read, aboutRound(readRound), "wait"},
	{"POST /v1/cohorts/{cohort}/rounds/{date}/close", token.Submit, writing(roundOrder((*daemon.Cohort).CloseRound)), writeQuery},
	{"POST /v1/cohorts/{cohort}/rounds/{date}/retry", token.Submit, roundOrder((*daemon.Cohort).Retry), "wait"},
	{"GET /v1/cohorts/{cohort}/rounds/{date}/plan", token.Read, plan, planQuery},
	{"POST /v1/cohorts/{cohort}/rounds/{date}/plan", token.Read, plan, planQuery + presentQuery},
	{"GET /v1/cohorts/{cohort}/rounds/{date}/invitation", token.Read, getInvitation, "invited names format"},
	{"POST /v1/cohorts/{cohort}/rounds/{date}/invitation", token.Submit, writing(postInvitation), inviteQuery + writeQuery},
	{"GET /v1/cohorts/{cohort}/rounds/{date}/explanation", token.Read, aboutRound(explainCall), "person wait"},
	{"GET /v1/cohorts/{cohort}/rounds/{date}/warnings", token.Read, aboutRound(readWarnings), "wait"},
	{"GET /v1/cohorts/{cohort}/rounds/{date}/replay", token.Audit, aboutRound(replayRound), "wait"},
}

// filteringRoutes have no {cohort}, and yet are open to a token that is limited
// to some cohorts: they show nothing of those that it does not reach.
var filteringRoutes = []string{"GET /metrics", "GET /v1/token", "GET /v1/cohorts", "GET /page/choices"}

func uploadRoutes() (routes []route) {
	for _, kind := range input.Kinds() {
		post := func(r *request) error { return postTable(r, kind) }
		routes = append(routes, route{"POST /v1/cohorts/{cohort}/" + kind.String(), uploadRole(kind), writing(post), uploadQuery + writeQuery})
	}
	return routes
}

// pageRoutes are no part of the API: they give answers shaped for the page's
// views, and change with them. The page writes only through the API.
var pageRoutes = []route{
	{"GET /{$}", anyone, getIndex, ""},
	{"GET /page/files/{version}/{asset}", anyone, getAsset, ""},
	{"GET /page/choices", token.Lab, getChoices, ""},
	{"POST /page/cohorts/{cohort}/preview/{kind}", token.Lab, postPreview, uploadQuery},
	{"GET /page/cohorts/{cohort}/news", token.Read, getNews, "after"},
	{"GET /page/cohorts/{cohort}/today", token.Monitor, getToday, ""},
	{"GET /page/cohorts/{cohort}/agenda", token.Read, aboutDay(page.ReadAgenda), dayQuery},
	{"GET /page/cohorts/{cohort}/swabs", token.Read, aboutDay(page.ReadSwabs), dayQuery},
	{"GET /page/cohorts/{cohort}/cases", token.Read, aboutDay(page.ListCases), dayQuery},
	{"GET /page/cohorts/{cohort}/members", token.Read, aboutDay(page.ListMembers), dayQuery},
	{"GET /page/cohorts/{cohort}/profile", token.Read, aboutDay(page.ReadProfile), dayQuery},
	{"POST /page/cohorts/{cohort}/names", token.Read, postNames, ""},
	{"GET /page/cohorts/{cohort}/names", token.Read, getNamesState, "wait"},
	{"GET /page/cohorts/{cohort}/rounds/{date}/steps", token.Read, aboutRound(readSteps), "wait"},
	{"GET /page/cohorts/{cohort}/rounds/{date}/register", token.Read, getRegister, "whole wait"},
	{"GET /page/cohorts/{cohort}/person", token.Read, aboutDay(page.ReadStanding), dayQuery},
	{"GET /page/cohorts/{cohort}/asked", token.Read, aboutDay(page.ReadAsked), dayQuery},
	{"GET /page/cohorts/{cohort}/trend", token.Read, getTrend, "from to"},
	{"GET /page/cohorts/{cohort}/revised", token.Read, getRevised, "wait"},
	{"GET /page/cohorts/{cohort}/rounds/{date}/people", token.Read, aboutRound(listPeople), "show search offset wait"},
	{"GET /page/cohorts/{cohort}/rounds/{date}/call", token.Read, aboutRound(readCall), "person wait"},
	{"GET /page/cohorts/{cohort}/rounds/{date}/plate", token.Read, aboutRound(readPlate), "plate number wait"},
	{"GET /page/cohorts/{cohort}/rounds/{date}/pool", token.Read, aboutRound(readPool), "pool wait"},
	{"GET /page/cohorts/{cohort}/rounds/{date}/pools", token.Read, getLayout, benchQuery},
	{"GET /page/cohorts/{cohort}/rounds/{date}/outcomes", token.Read, aboutRound(listOutcomes), "wait"},
	{"GET /page/cohorts/{cohort}/rounds/{date}/convergence", token.Read, aboutRound(readConvergence), "wait"},
}
