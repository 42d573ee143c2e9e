openapi: 3.0.3
info:
  title: gtpipe
  version: "1"
  description: |
    Takes a cohort's contacts and pooled test results, and says who is probably infected.
    A 2xx answer to a write means that it is on disk. Unknown query parameters are refused.
    x-role is the role that a token needs, once the daemon has tokens. Where x-narrower-role is given, that role will do as well.
servers:
  - url: /
security:
  - token: []
  - {}
paths:
  /healthz:
    get:
      summary: Say that the process is alive
      x-role: anyone
      security: []
      responses: &plain
        "200": {description: OK., content: {text/plain: {schema: {type: string}}}}
        default: &error {$ref: "#/components/responses/Error"}
  /readyz:
    get:
      summary: Say that the daemon takes requests, whatever the state of single cohorts
      x-role: anyone
      security: []
      responses: *plain
  /metrics:
    get:
      summary: Get Prometheus metrics
      x-role: monitor
      responses: *plain
  /openapi.yaml:
    get:
      summary: Get this document
      x-role: anyone
      security: []
      responses:
        "200": {description: This document., content: {application/yaml: {schema: {type: object}}}}
        default: *error
  /v1/token:
    get:
      summary: Get the name and roles of the caller's token
      x-role: monitor
      responses:
        "200":
          description: Without tokens the caller is "local", an admin.
          content: {application/json: {schema: {$ref: "#/components/schemas/Token"}}}
        default: *error
  /v1/tokens:
    get:
      summary: List the tokens
      x-role: admin
      responses: &tokens
        "200":
          description: The tokens, without their secrets.
          content: {application/json: {schema: {type: object, properties: {tokens: {type: array, items: &token {$ref: "#/components/schemas/Token"}}}}}}
        default: *error
    post:
      summary: Make a token
      description: The first must be an admin's, since from then on every request needs one.
      x-role: admin
      requestBody: {required: true, content: {application/json: {schema: *token}}}
      responses:
        "201":
          description: The token with its secret, which is given only this once.
          content: {application/json: {schema: {type: object, required: [name, roles, secret]}}}
        default: *error
  /v1/tokens/{name}/revoke:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    post:
      summary: Revoke a token other than the caller's
      x-role: admin
      responses: *tokens
  /v1/cohorts:
    get:
      summary: List the cohorts
      x-role: read
      responses:
        "200":
          description: The cohorts, by name.
          content:
            application/json:
              schema:
                type: object
                required: [cohorts]
                properties: {cohorts: {type: array, items: {$ref: "#/components/schemas/Cohort"}}}
        default: *error
  /v1/cohorts/{cohort}:
    parameters:
      - &cohort {$ref: "#/components/parameters/cohort"}
    put:
      summary: Create a cohort, or set its settings
      description: >-
        A setting that is left out takes its default, except that tests_per_week, samples_per_week, test_days and transfers_per_test
        keep their values. The rounds that a change touches are revised.
      x-role: admin
      parameters:
        - {name: from, in: query, description: Leave the rounds before this date as they are. A new cohort's settings hold for all., schema: &date {$ref: "#/components/schemas/Date"}}
        - &await {$ref: "#/components/parameters/await"}
        - &seen {$ref: "#/components/parameters/seen"}
        - &preview {$ref: "#/components/parameters/preview"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Settings"}}}
      responses:
        "200": &receipt {$ref: "#/components/responses/Receipt"}
        "201": *receipt
        default: *error
    get:
      summary: Get the settings, in the form that PUT takes
      x-role: read
      parameters:
        - {name: date, in: query, description: The round whose settings are wanted. The default is today., schema: *date}
      responses:
        "200": {description: The settings., content: {application/json: {schema: {$ref: "#/components/schemas/Settings"}}}}
        default: *error
  /v1/cohorts/{cohort}/people:
    parameters: [*cohort]
    get:
      summary: List the people, with their groups and when they joined and left
      x-role: read
      parameters:
        - &asOf {name: date, in: query, description: "The day in question. The default is the latest that the log knows, but no later than today unless the whole log is.", schema: *date}
        - &at {name: at, in: query, description: Take the log as it stood after this event., schema: {type: integer, minimum: 1}}
        - &names {name: names, in: query, description: Add names and phone numbers to a table. It takes the role names., allowEmptyValue: true, schema: {type: boolean}}
        - &tableFormat {name: format, in: query, description: Wins over Accept., schema: {type: string, enum: [csv, xlsx]}}
        - &patience {$ref: "#/components/parameters/wait"}
        - {name: search, in: query, description: "A part of an id, a group or, with names, a name.", schema: {type: string}}
      responses: &table
        "200":
          description: The table.
          content: &tables
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        default: *error
    post:
      summary: Upload people (person, family, risk, joined, left, groups, name, phone)
      x-role: submit
      parameters: &upload
        - *await
        - *seen
        - *preview
        - &name {name: name, in: query, description: "The file's name, for messages and the log.", schema: {type: string}}
        - {name: replace, in: query, description: "Drop the rows that the file lacks, on the dates that it covers.", allowEmptyValue: true, schema: {type: boolean}}
        - {name: strict, in: query, description: "Refuse a pool or person that is not known yet, rather than warn.", allowEmptyValue: true, schema: {type: boolean}}
        - {name: dry-run, in: query, description: "Say what was understood and would change, and log nothing.", allowEmptyValue: true, schema: {type: boolean}}
        - {name: reason, in: query, description: "Why it is sent, for the log.", schema: {type: string}}
        - {name: remember, in: query, description: "Keep the options of reading as the cohort's conventions.", allowEmptyValue: true, schema: {type: boolean}}
        - {name: keep-tested, in: query, description: "Refuse to change the members of a pool that has a result, rather than warn.", allowEmptyValue: true, schema: {type: boolean}}
        - &read-group {name: group, in: query, description: A further column of people to keep as a group., schema: {type: array, items: {type: string}}}
        - {name: sample-date, in: query, description: The date of the samples that individual tests are of., schema: *date}
        - {name: date, in: query, description: The date of rows that have none., schema: *date}
        - {name: start-date, in: query, description: The day on which the clock of a proximity sensor list starts., schema: *date}
        - &read-date-order {name: date-order, in: query, description: "The order of day, month and year.", schema: {type: string, enum: [dmy, mdy, ymd]}}
        - &read-decimal {name: decimal, in: query, description: The decimal mark., schema: {type: string, enum: [point, comma]}}
        - &encoding {name: encoding, in: query, description: The code page of text that is not Unicode., schema: {type: string}}
        - &sheet {name: sheet, in: query, description: The sheet to read from a workbook., schema: {type: string}}
        - &column {name: column, in: query, description: "A column's heading or number, as in person=Badge.", schema: &texts {type: array, items: {type: string}}}
        - &read-layout {name: layout, in: query, description: What each line of a pool layout stands for., schema: {type: string, enum: [pairs, by-pool, by-person]}}
        - {name: ct-cutoff, in: query, description: Refuse the file unless this is the cohort's cutoff., schema: {type: number}}
        - &read-target {name: target, in: query, description: The qPCR targets or dyes that show infection., schema: *texts}
        - &read-pool-from {name: pool-from, in: query, description: What names the pools in a qPCR export., schema: {type: string, enum: [sample, well, map]}}
        - &read-internal-control {name: internal-control, in: query, description: Targets that must amplify for a negative to count., schema: *texts}
        - &read-negative-control {name: negative-control, in: query, description: Samples or wells that must not amplify., schema: *texts}
        - &read-positive-control {name: positive-control, in: query, description: Samples or wells that must amplify., schema: *texts}
        - &read-ignore-target {name: ignore-target, in: query, description: Targets that neither show infection nor are controls., schema: *texts}
        - &read-ignore-sample {name: ignore-sample, in: query, description: Samples or wells that are neither pools nor controls., schema: *texts}
        - &read-ignore-column {name: ignore-column, in: query, description: Columns that are not read and have no bearing on any row., schema: *texts}
        - &read-value {name: value, in: query, description: "What a text means in a column, as HEADING=TEXT:MEANING.", schema: *texts}
        - &read-ignore-row {name: ignore-row, in: query, description: Titles or remarks that have no bearing on any row. Their numbers may differ., schema: *texts}
        - &read-ignore-sheet {name: ignore-sheet, in: query, description: Sheets that have no bearing on the sheet that is read., schema: *texts}
        - &read-empty-slot {name: empty-slot, in: query, description: Words that stand for nobody in a layout., schema: *texts}
        - &read-real-person {name: real-person, in: query, description: Ids in a layout that are people though they do not look it., schema: *texts}
        - &read-step {name: step, in: query, description: The time that a line of a sensor list stands for., schema: {type: string}}
        - &read-clock {name: clock, in: query, description: What a sensor list's times count., schema: {type: string, enum: [seconds, steps]}}
        - {name: failed-control, in: query, description: What a failed control does to the results that it guards., schema: {type: string, enum: [invalid, warn]}}
        - {name: early-run, in: query, description: 'What to do with an export whose run is dated before its samples, as by a wrong clock.', schema: {type: string, enum: [refuse, warn]}}
      requestBody: &file {$ref: "#/components/requestBodies/File"}
      responses: &written
        "200": *receipt
        default: *error
  /v1/cohorts/{cohort}/conventions:
    parameters: [*cohort]
    get:
      summary: List the options of reading that hold for every file
      x-role: read
      responses:
        "200":
          description: The conventions. One without a kind is for every kind of file.
          content:
            application/json:
              schema:
                type: object
                properties:
                  conventions: {type: array, items: {type: object, properties: {kind: {type: string}, option: {type: string}, value: {type: string}}}}
        default: *error
    put:
      summary: Declare them, in place of all earlier ones
      description: A value such as results:Summary is for files of that kind alone.
      x-role: submit
      parameters: [*read-group, *read-date-order, *read-decimal, *encoding, *sheet, *column, *read-layout, *read-target, *read-pool-from,
        *read-internal-control, *read-negative-control, *read-positive-control, *read-ignore-target, *read-ignore-sample, *read-ignore-column, *read-value, *read-ignore-row, *read-ignore-sheet,
        *read-empty-slot, *read-real-person, *read-step, *read-clock]
      responses: *written
  /v1/cohorts/{cohort}/samples:
    parameters: [*cohort]
    post:
      summary: Upload who gave a sample (date, person, barcode, state)
      x-role: submit
      x-narrower-role: lab
      parameters: *upload
      requestBody: *file
      responses: *written
  /v1/cohorts/{cohort}/contacts:
    parameters: [*cohort]
    post:
      summary: Upload contacts (date, person_a, person_b, minutes, proximity)
      x-role: submit
      parameters: *upload
      requestBody: *file
      responses: *written
  /v1/cohorts/{cohort}/pools:
    parameters: [*cohort]
    post:
      summary: Upload who is in which pool (date, pool, person)
      x-role: submit
      x-narrower-role: lab
      parameters: *upload
      requestBody: *file
      responses: *written
  /v1/cohorts/{cohort}/results:
    parameters: [*cohort]
    post:
      summary: Upload the pools' results (date, pool, result or ct)
      description: A round is decoded once every one of its pools has a result.
      x-role: submit
      x-narrower-role: lab
      parameters: *upload
      requestBody: *file
      responses: *written
  /v1/cohorts/{cohort}/status:
    parameters: [*cohort]
    post:
      summary: Upload individual results (date, person, result, ct, test, sample_date)
      x-role: submit
      x-narrower-role: lab
      parameters: *upload
      requestBody: *file
      responses: *written
  /v1/cohorts/{cohort}/batches:
    parameters: [*cohort]
    get:
      summary: List the uploads that were logged
      x-role: read
      parameters:
        - &on {name: date, in: query, description: Only this date. It excludes from and to., schema: *date}
        - &from {name: from, in: query, description: The first date., schema: *date}
        - &to {name: to, in: query, description: The last date., schema: *date}
      responses:
        "200":
          description: The batches that have rows for the dates, oldest first.
          content:
            application/json:
              schema:
                type: object
                required: [batches]
                properties: {batches: {type: array, items: {$ref: "#/components/schemas/Batch"}}}
        default: *error
  /v1/cohorts/{cohort}/batches/{batch}/retract:
    parameters:
      - *cohort
      - {name: batch, in: path, required: true, schema: {type: integer, minimum: 1}}
    post:
      summary: Take an upload, an action or an invitation out of force
      x-role: submit
      parameters:
        - {name: reason, in: query, description: Goes into the log., schema: {type: string}}
        - *await
        - *seen
        - *preview
      responses: *written
  /v1/cohorts/{cohort}/rounds:
    parameters: [*cohort]
    get:
      summary: List the rounds and their states
      x-role: read
      parameters:
        - *from
        - *to
        - &wait {$ref: "#/components/parameters/wait"}
      responses:
        "200":
          description: The rounds, by date.
          content:
            application/json:
              schema:
                type: object
                required: [rounds]
                properties: {rounds: &rounds {type: array, items: {$ref: "#/components/schemas/Round"}}}
        default: *error
  /v1/cohorts/{cohort}/rounds/{date}:
    parameters: &round
      - *cohort
      - {name: date, in: path, required: true, schema: *date}
    get:
      summary: Get a round's state, the pools that it waits for, and its outcome
      x-role: read
      parameters: [*wait]
      responses:
        "200": {description: The round., content: {application/json: {schema: {$ref: "#/components/schemas/RoundDetail"}}}}
        default: *error
  /v1/cohorts/{cohort}/rounds/{date}/close:
    parameters: *round
    post:
      summary: Decode a round now, though results are missing
      x-role: submit
      parameters: [*await, *seen, *preview]
      responses: *written
  /v1/cohorts/{cohort}/rounds/{date}/retry:
    parameters: *round
    post:
      summary: Decode a failed or decoded round again
      x-role: submit
      parameters: [*await]
      responses: *written
  /v1/cohorts/{cohort}/rounds/{date}/plan:
    parameters: *round
    get:
      summary: Plan a round's pools for everyone
      description: >-
        Nothing is logged. Upload the pools that the lab really makes. On a budget the plan makes a choice of its own,
        unless the date has a register of samples or invited is set.
      x-role: read
      parameters:
        # begin plan options: written by go generate ./internal/service/planning
        - {name: max-pool-size, in: query, description: "most samples in one pool (default the log's setting)", schema: {type: integer, minimum: 0}}
        - {name: max-pools-per-person, in: query, description: "most pools that one sample goes into (default the log's setting, or as suits)", schema: {type: integer, minimum: 0}}
        - {name: pools, in: query, description: "number of pools; a plan from a log has the advised number by default", schema: {type: integer, minimum: 0}}
        - {name: then, in: query, description: "what can follow the round", schema: {type: string, enum: [retests, follow-up, nothing], default: retests}}
        - {name: follow-up, in: query, description: "plan more pools for a round that is decoded", schema: {type: boolean, default: false}}
        - {name: invited, in: query, description: "pool the people of the date's invitation, and do not choose again", schema: {type: boolean, default: false}}
        - {name: seed, in: query, description: "seed of the random choices", schema: {type: integer, minimum: 0, default: 1}}
        - {name: plate, in: query, description: "wells on a plate (default 96, or 384 for an Echo)", schema: {type: integer, enum: [96, 384]}}
        - {name: robot, in: query, description: "form of the worklist", schema: {type: string, enum: [plain, opentrons, echo, tecan], default: plain}}
        - {name: volume, in: query, description: "µL of each transfer (default 50, or 1 for an Echo, or less if the wells would overflow)", schema: {type: number}}
        - {name: capacity, in: query, description: "µL that a pool's well holds (default 2000 on a plate of 96, and 100 on 384)", schema: {type: number}}
        - {name: part, in: query, description: "which worklist to give, from 1, if the plates do not fit one deck", schema: {type: integer, minimum: 0}}
        # end plan options
        - &planFormat {name: format, in: query, description: Wins over Accept., schema: {type: string, enum: [json, csv, worklist, plate-map]}}
        - *wait
      responses: &plan
        "200":
          description: The plan. Other formats than JSON only count its warnings and those left out.
          headers:
            Gtpipe-Warnings: {schema: &count {type: integer, minimum: 0}}
            Gtpipe-Left-Out: {schema: *count}
            Gtpipe-Deck: {description: "The plates of an Opentrons worklist, from slot 1 on.", schema: {type: string}}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Plan"}}
            text/csv: {schema: {type: string}}
            text/html: {schema: {type: string}}
        default: *error
    post:
      summary: Plan a round's pools for the people in a file
      x-role: read
      parameters:
        # begin plan options: written by go generate ./internal/service/planning
        - {name: max-pool-size, in: query, description: "most samples in one pool (default the log's setting)", schema: {type: integer, minimum: 0}}
        - {name: max-pools-per-person, in: query, description: "most pools that one sample goes into (default the log's setting, or as suits)", schema: {type: integer, minimum: 0}}
        - {name: pools, in: query, description: "number of pools; a plan from a log has the advised number by default", schema: {type: integer, minimum: 0}}
        - {name: then, in: query, description: "what can follow the round", schema: {type: string, enum: [retests, follow-up, nothing], default: retests}}
        - {name: follow-up, in: query, description: "plan more pools for a round that is decoded", schema: {type: boolean, default: false}}
        - {name: invited, in: query, description: "pool the people of the date's invitation, and do not choose again", schema: {type: boolean, default: false}}
        - {name: seed, in: query, description: "seed of the random choices", schema: {type: integer, minimum: 0, default: 1}}
        - {name: plate, in: query, description: "wells on a plate (default 96, or 384 for an Echo)", schema: {type: integer, enum: [96, 384]}}
        - {name: robot, in: query, description: "form of the worklist", schema: {type: string, enum: [plain, opentrons, echo, tecan], default: plain}}
        - {name: volume, in: query, description: "µL of each transfer (default 50, or 1 for an Echo, or less if the wells would overflow)", schema: {type: number}}
        - {name: capacity, in: query, description: "µL that a pool's well holds (default 2000 on a plate of 96, and 100 on 384)", schema: {type: number}}
        - {name: part, in: query, description: "which worklist to give, from 1, if the plates do not fit one deck", schema: {type: integer, minimum: 0}}
        # end plan options
        - *planFormat
        - *wait
        - *name
        - *encoding
        - *sheet
        - *column
      requestBody: *file
      responses: *plan
  /v1/cohorts/{cohort}/rounds/{date}/invitation:
    parameters: *round
    get:
      summary: List whom a date's invitation asks for a sample, and every member's reason
      description: A date without an invitation gives 404.
      x-role: read
      parameters:
        - {name: invited, in: query, description: Leave out the members who were not asked., allowEmptyValue: true, schema: {type: boolean}}
        - *names
        - {name: format, in: query, description: Wins over Accept., schema: {type: string, enum: [json, csv, xlsx]}}
      responses:
        "200":
          description: The last invitation of the date that is not retracted.
          content:
            <<: *tables
            application/json: {schema: {$ref: "#/components/schemas/Invitation"}}
        default: *error
    post:
      summary: Choose whom to sample on a date, and log the choice as the date's invitation
      description: >-
        The token needs the role read too. The receipt has the plan, whose pools are not logged. A date gives 409 if it has
        no budget, is no test day, or has pools or samples already.
      x-role: submit
      parameters:
        - {name: max-pool-size, in: query, description: As for a plan., schema: *count}
        - {name: max-pools-per-person, in: query, description: As for a plan., schema: *count}
        - {name: pools, in: query, description: As for a plan., schema: *count}
        - {name: then, in: query, description: As for a plan., schema: {type: string, enum: [retests, follow-up, nothing], default: retests}}
        - {name: seed, in: query, description: As for a plan., schema: {type: integer, minimum: 0, default: 1}}
        - *name
        - *encoding
        - *sheet
        - *column
        - *wait
        - *seen
        - *preview
      requestBody:
        required: false
        description: A list of the people who are present, in any format that an upload may have. Without it, the choice is among all members.
        content:
          text/csv: {schema: {type: string}}
          application/octet-stream: {schema: {type: string, format: binary}}
      responses: *written
  /v1/cohorts/{cohort}/rounds/{date}/warnings:
    parameters: *round
    get:
      summary: List a decoded round's warnings, with the pools and people that they are about
      description: The log keeps only each warning's code and text, so this runs the decoder again. No denoiser is started.
      x-role: read
      parameters: [*wait]
      responses:
        "200":
          description: The warnings of the round's present decision.
          content:
            application/json:
              schema:
                type: object
                required: [warnings, warning_details]
                properties:
                  warnings: {type: array, items: {type: string}}
                  warning_details: &warnings {type: array, items: {$ref: "#/components/schemas/Warning"}}
        default: *error
  /v1/cohorts/{cohort}/rounds/{date}/explanation:
    parameters: *round
    get:
      summary: Say why a person got their call
      x-role: read
      parameters:
        - {name: person, in: query, required: true, schema: {type: string}}
        - *wait
      responses:
        "200":
          description: What gtpipe explain --json prints, with a summary.
          content:
            application/json:
              schema:
                type: object
                required: [summary, person, date, call, probability, tests, revisions]
                properties: {summary: {type: string}, person: {type: string}, date: *date, call: {$ref: "#/components/schemas/Call"}, probability: {type: number}}
        default: *error
  /v1/cohorts/{cohort}/rounds/{date}/replay:
    parameters: *round
    get:
      summary: Recompute every revision of a round
      description: Nothing is logged. A divergence too has status 200, so read the verdict.
      x-role: audit
      parameters: [*wait]
      responses:
        "200":
          description: What gtpipe replay --json prints, with a summary and the report as text.
          content:
            application/json:
              schema:
                type: object
                required: [summary, text, verdict, checks, unsettled]
                properties:
                  summary: {type: string}
                  text: {type: string}
                  verdict: {type: string, enum: [bit-identical, within-tolerance, unchecked, diverged]}
        default: *error
  /v1/cohorts/{cohort}/calls:
    parameters: [*cohort]
    get:
      summary: Get the calls, in their latest revision
      description: With date, a round that has no calls gives 404 and the reason.
      x-role: read
      parameters:
        - *on
        - *from
        - *to
        - {name: call, in: query, description: Only people with these calls., explode: false, schema: {type: array, items: &call {$ref: "#/components/schemas/Call"}}}
        - {name: format, in: query, description: Wins over Accept., schema: {type: string, enum: [json, csv, xlsx]}}
        - *wait
      responses:
        "200":
          description: The calls. JSON also lists the rounds that have none.
          headers:
            Gtpipe-Head: {description: The sequence number and hash of the log's head., schema: {type: string}}
            Gtpipe-Pending-From: {description: The first round that does not yet take every input into account., schema: *date}
          content:
            application/json:
              schema:
                type: object
                required: [rounds]
                properties: {rounds: {type: array, items: {$ref: "#/components/schemas/RoundCalls"}}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: &binary {schema: {type: string, format: binary}}
        default: *error
  /v1/cohorts/{cohort}/cases:
    parameters: [*cohort]
    get:
      summary: List who is isolating, who awaits a retest and who is back
      x-role: read
      parameters: [*asOf, *at, *names, *patience, {name: format, in: query, description: Wins over Accept., schema: {type: string, enum: [json, csv, xlsx]}}]
      responses:
        "200":
          description: One element or row for each person.
          headers: {Gtpipe-Pending: {description: Set while inputs wait to be decoded., schema: {type: boolean}}}
          content:
            <<: *tables
            application/json: {schema: {$ref: "#/components/schemas/Cases"}}
        default: *error
  /v1/cohorts/{cohort}/line-list:
    parameters: [*cohort]
    get:
      summary: Get every case there has been, for public health
      x-role: read
      parameters: [*asOf, *at, *names, *tableFormat, *patience]
      responses: *table
  /v1/cohorts/{cohort}/report:
    parameters: [*cohort]
    get:
      summary: Get a one-page summary without ids or small counts
      x-role: read
      parameters: [*asOf, *at, *patience, {name: format, in: query, description: Wins over Accept., schema: {type: string, enum: [html, json]}}]
      responses:
        "200":
          description: A page to print, or its figures.
          content:
            text/html: {schema: {type: string}}
            application/json: {schema: {type: object, required: [date, head, weeks, total, isolating, awaiting_retest, clusters, incomplete]}}
        default: *error
  /v1/cohorts/{cohort}/quality:
    parameters: [*cohort]
    get:
      summary: Get the lab's quality over time
      x-role: read
      parameters:
        - *from
        - *to
        - {name: last, in: query, description: Only so many of the latest rounds. 0 is all., schema: {type: integer, minimum: 0}}
        - {name: baseline-from, in: query, description: "The date from which runs set the controls' limits, as after a new lot.", schema: *date}
        - {name: table, in: query, description: "For csv and xlsx, which table to give. The default is rounds.", schema: {type: string, enum: [rounds, mishaps, controls, drift]}}
        - {name: format, in: query, description: Wins over Accept., schema: {type: string, enum: [json, csv, xlsx]}}
        - *patience
      responses:
        "200":
          description: Each round's figures, the runs in force, and the drift of their controls.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Quality"}}
            text/csv: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        default: *error
  /v1/cohorts/{cohort}/spending:
    parameters: [*cohort]
    get:
      summary: Get a week's budget, and what each of its days has spent
      x-role: read
      parameters:
        - {name: date, in: query, description: Any day of the week. The default is today., schema: *date}
      responses:
        "200": {description: "The week, from Monday.", content: {application/json: {schema: {$ref: "#/components/schemas/Week"}}}}
        default: *error
  /v1/cohorts/{cohort}/actions:
    parameters: [*cohort]
    post:
      summary: Overrule the list of cases, or record what was done
      x-role: submit
      parameters: [*await, *seen, *preview]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [action, people]
              properties:
                action: {type: string, enum: [isolate, release, dismiss, sent-home, welcomed-back, told, advised, note]}
                people: *texts
                date: *date
                until: *date
                reason: {type: string, description: "Needed by isolate, release, dismiss and note."}
      responses: *written
  /v1/cohorts/{cohort}/erase:
    parameters: [*cohort]
    post:
      summary: Erase someone's name and phone number for good
      x-role: admin
      parameters:
        - {name: person, in: query, required: true, schema: {type: string}}
        - {name: reason, in: query, schema: {type: string}}
      responses: *written
  /v1/cohorts/{cohort}/case:
    parameters: [*cohort]
    get:
      summary: Say why one person's latest case began, and what has changed since
      x-role: read
      parameters: [{name: person, in: query, required: true, schema: {type: string}}, *asOf, *at, *patience]
      responses:
        "200":
          description: What gtpipe explain --case --json prints. Only the member lead is fit to show to a parent.
          headers: {Gtpipe-Pending: {description: Set while inputs wait to be decoded., schema: {type: boolean}}}
          content: {application/json: {schema: {type: object, required: [person, date, state, lead, changes, pending]}}}
        default: *error
  /v1/cohorts/{cohort}/timeline:
    parameters: [*cohort]
    get:
      summary: Get everything that happened to one person, in order
      x-role: read
      parameters: [{name: person, in: query, required: true, schema: {type: string}}, *from, *to, *patience]
      responses:
        "200":
          description: What gtpipe timeline --json prints.
          content: {application/json: {schema: {type: object, required: [person, steps]}}}
        default: *error
  /v1/cohorts/{cohort}/history:
    parameters: [*cohort]
    get:
      summary: Get one person's calls
      x-role: read
      parameters:
        - {name: person, in: query, required: true, schema: {type: string}}
        - *from
        - *to
        - *wait
      responses:
        "200": {description: The calls by date., content: {application/json: {schema: {$ref: "#/components/schemas/History"}}}}
        default: *error
  /v1/cohorts/{cohort}/decisions:
    parameters: [*cohort]
    get:
      summary: Follow decisions, failures and withdrawals
      x-role: read
      parameters:
        - {name: after, in: query, description: "A sequence number, or now. The default is 0.", schema: {type: string, pattern: "^([0-9]+|now)$"}}
        - {name: Last-Event-ID, in: header, description: Wins over after., schema: *count}
      responses:
        "200":
          description: Server-sent events. The id is the sequence number, the event its type, and the data an Outcome.
          content: {text/event-stream: {schema: {type: string}}}
        default: *error
  /v1/cohorts/{cohort}/log:
    parameters: [*cohort]
    get:
      summary: Get a consistent snapshot of the log, for an audit or a backup
      x-role: audit
      responses:
        "200": {description: The log., content: {application/octet-stream: *binary}}
        default: *error
  /v1/cohorts/{cohort}/backup:
    parameters: [*cohort]
    get:
      summary: Get the log and the names in one file, which gtpipe restore takes back
      description: If the names file is damaged, the backup has only the log, and the answer has the header Gtpipe-Names-Unavailable.
      x-role: admin
      responses:
        "200": {description: The backup., content: {application/zip: *binary}}
        default: *error
components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Made by gtpipe token add.}
  parameters:
    cohort: {name: cohort, in: path, required: true, schema: {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$"}}
    wait:
      name: wait
      in: query
      description: How long to wait for pending rounds, such as 30s. The default is 5s; true is 10m and false is 0.
      allowEmptyValue: true
      schema: {type: string}
    seen:
      name: seen
      in: query
      description: >-
        The last event that the sender knows of, as the header Gtpipe-Head of any answer about the cohort gives it. The write is refused
        with 409 and the code conflict if it would change something that somebody else has changed since.
      schema: {type: integer}
    preview:
      name: preview
      in: query
      description: Log nothing, and answer with the effects that the write would have.
      allowEmptyValue: true
      schema: {type: boolean}
    await:
      name: wait
      in: query
      description: Answer once the rounds are decoded, or after this long, such as 30s. Alone or true, it is 10m.
      allowEmptyValue: true
      schema: {type: string}
  requestBodies:
    File:
      required: true
      description: CSV, TSV, a workbook, JSON or an instrument's export, plain or gzipped. The content decides, not Content-Type.
      content:
        text/csv: {schema: {type: string}}
        application/json: {schema: {type: array, items: {type: object}}}
        application/octet-stream: *binary
        multipart/form-data:
          schema:
            type: object
            required: [file]
            properties: {file: {type: string, format: binary}}
            additionalProperties: {type: string, description: An option of the query other than wait.}
  responses:
    Receipt:
      description: It is on disk, unless it was a dry run.
      content: {application/json: {schema: {$ref: "#/components/schemas/Receipt"}}}
    Error:
      description: |
        400 malformed request; 401 no known token; 403 wrong role, cohort, host or origin; 404 not found;
        405 wrong method; 408 the upload stalled; 409 does not fit the cohort's state; 413 too large;
        415 unknown encoding; 422 faulty file or settings; 500 the daemon's fault; 502 the denoiser failed;
        503 cohort unavailable; 507 disk full.
      content:
        application/json:
          schema:
            type: object
            required: [message]
            properties:
              message: &text {type: string}
              code: {type: string, description: "Set for some faults of a file: missing-column, missing-date, ran-before-samples, unaccounted-for and undated-beside-dated. It is conflict for a write that has not seen a later one."}
              file: *text
              line: *count
  schemas:
    Date:
      type: string
      description: YYYY-MM-DD. A request names the undated round as undated, and an answer as the empty string.
      pattern: "^([0-9]{4}-[0-9]{2}-[0-9]{2}|undated|)$"
    Call: {type: string, enum: [positive, retest, negative, untested]}
    Head:
      type: object
      required: [seq, hash]
      properties:
        seq: *count
        hash: &hex {type: string, pattern: "^[0-9a-f]*$"}
    Token:
      type: object
      required: [name, roles]
      properties:
        name: *text
        roles: {type: array, items: {type: string, enum: [monitor, lab, submit, read, audit, admin, names]}}
        cohorts: {type: array, items: *text, description: The only cohorts in which the roles hold. Absent if they hold in all.}
    Settings:
      type: object
      additionalProperties: false
      properties:
        denoiser: {type: string, default: auto}
        decoder: {type: string, default: auto}
        params: {type: object, additionalProperties: {type: number}}
        false_positive: {type: number, default: 0.001}
        false_negative: {type: number, default: 0.02}
        ct_cutoff: {type: number, default: 40}
        positive_threshold: {type: number, default: 0.8}
        retest_threshold: {type: number, default: 0.05}
        detection_limit: {type: number, default: 38.5}
        ct_scatter: {type: number, default: 0.8}
        dilution: {type: number, default: 0}
        catch_ct: {type: number, default: 35}
        max_pool_size: {type: integer, default: 0}
        max_pools_per_person: {type: integer, default: 0}
        transfers_per_test: {type: number, default: 0, description: "How many pipetting steps cost as much as one test. With 0 they are free."}
        tests_per_week: {type: integer, default: 0, description: "The most pools and PCRs of one person in a week, which runs from Monday. 0 is no limit."}
        samples_per_week: {type: integer, default: 0, description: The most samples in a week. 0 is no limit.}
        test_days: {type: string, default: "", description: "The days on which samples are taken, such as mon,wed,fri. Empty allows every day."}
        isolation_days: {type: integer, default: 10}
        exempt_days: {type: integer, default: 0}
        confirm_cases: {type: boolean, default: false}
        clear_by_test:
          type: boolean
          default: false
          description: Call nobody negative unless one of their pools, or their own test, was negative.
        decoder_version:
          type: string
          default: ""
          description: Empty keeps the version of the cohort's earlier decisions, and gives a new cohort the latest version.
        antigen_false_positive: {type: number, default: 0.005}
        antigen_false_negative: {type: number, default: 0.3}
        time_zone:
          type: string
          default: ""
          description: The IANA zone whose clock says what day it is, such as Europe/Helsinki. Empty is the daemon's own zone.
        later:
          type: array
          description: The changes of settings that are dated ahead, if there are any. PUT ignores this field.
          items: {type: object, properties: {from: *date, settings: {type: object, additionalProperties: true}}}
        strict_files:
          type: boolean
          default: false
          description: >-
            Refuse a file that has a column, row or sheet which is neither read nor declared harmless.
            The value given last holds for every later upload, whatever `from` and `date` say. A change revises no round.
    Cohort:
      type: object
      required: [name, health, rounds]
      properties:
        name: *text
        health: {type: string, enum: [running, stalled, unavailable]}
        reason: *text
        warning: {type: string, description: "Why inputs from NATS do not reach the cohort, whose calls may then be out of date."}
        head: &head {$ref: "#/components/schemas/Head"}
        rounds: {type: object, description: The number of rounds in each state., additionalProperties: *count}
        latest: {$ref: "#/components/schemas/Round"}
    Receipt:
      type: object
      required: [head, events, batches, warnings]
      properties:
        withheld:
          type: boolean
          description: |
            Set for a token without the role read. A batch may then be uncounted. With only the role lab, batch is absent.
            For that role, and in any dry run, the head is all zeros.
        head: *head
        events: {type: integer, description: The number of events added. It is 0 if nothing was new.}
        batches:
          type: array
          items:
            type: object
            properties:
              batch: {type: integer, description: The number to retract it by. It is 0 if nothing was logged.}
              kind: &kind {type: string, enum: [people, samples, contacts, pools, results, status]}
              source: *text
              same_as: {type: integer, description: "If nothing was logged, the earlier batch that is this very upload."}
              rows: *count
              added: *count
              changed: *count
              dropped: *count
              uncounted: {type: boolean, description: "The counts are withheld: every row is given as added, and events as 1."}
              repooled: {type: integer, description: The pools that have a result and whose members change.}
              dates: &dates {type: array, items: *date}
        warnings: *texts
        warning_details: *warnings
        report: {$ref: "#/components/schemas/Report"}
        dry_run: {type: boolean}
        invitation: {type: integer, description: "After a POST of an invitation, the number by which the one that holds can be retracted."}
        plan: {$ref: "#/components/schemas/Plan"}
        actions: {type: array, items: *count, description: The numbers by which the actions that were logged can be retracted.}
        effects:
          type: object
          description: With preview, and for a token that may read, whose call, case or place in the plan would change.
          properties:
            rounds:
              type: array
              items: &changedRound
                type: object
                properties:
                  date: *date
                  withdrawn: {type: boolean, description: The round would have no calls.}
                  changes: {type: array, items: {type: object, additionalProperties: true, description: "A person, with their call before and after."}}
            waiting:
              type: array
              description: The rounds that wait for follow-up pools, with the calls that a correction would change if they went on without those pools.
              items: *changedRound
            cases:
              type: array
              items:
                type: object
                properties:
                  person: *text
                  before: &caseOrNone {type: object, nullable: true, additionalProperties: true, description: "As in the list of cases, or null."}
                  after: *caseOrNone
            plan:
              type: array
              description: Why the plan of plan_date leaves each person out. One of the two reasons is empty.
              items: {type: object, properties: {person: *text, before: *text, after: *text}}
            plan_date: *date
            plan_adopted: {type: boolean, description: "That date has pools already. They gain nobody, and lose only the people without a sample."}
            unexamined: {type: integer, description: The later rounds that were too many to work out.}
        names: {type: integer, description: The people whose name or phone number was stored or cleared beside the log.}
        name_changes:
          type: object
          description: In a dry run, the people whose name or phone number would be replaced, cleared or added.
          properties:
            changed: {type: integer}
            cleared: {type: integer}
            added: {type: integer}
            people:
              type: array
              description: The first 500 of them, for a token with the roles read and names.
              items:
                type: object
                properties:
                  person: {type: string}
                  before: {type: object, properties: {name: {type: string}, phone: {type: string}}}
                  after: {type: object, properties: {name: {type: string}, phone: {type: string}}}
        settings: {$ref: "#/components/schemas/Settings"}
        rounds:
          <<: *rounds
          description: With wait, the rounds that changed meanwhile or are still pending.
    Warning:
      type: object
      description: Something that was accepted, but that a person should look at. Go by the code, because the wording may change.
      required: [code, severity, text, subjects]
      properties:
        code: *text
        severity: {type: string, enum: [info, caution, severe]}
        text: *text
        plain: {type: string, description: "The page's wording, if it differs from the text."}
        subjects:
          type: object
          properties:
            file: *text
            line: *count
            columns: *texts
            samples: *texts
            people: *texts
            pools: *texts
            dates: *dates
            batch: *count
            omitted: {type: integer, description: The number of subjects cut from lists longer than 200.}
    Report:
      type: object
      description: How a file was understood.
      properties:
        file: *text
        kind: *kind
        format: *text
        columns: {type: array, items: {type: object, properties: {name: *text, heading: *text}}}
        rows: *count
        skipped: {type: array, items: {type: object, properties: {reason: *text, rows: *count, first_line: *count}}}
        fates:
          type: array
          description: The columns, rows and sheets that are not read. A row is known by its line, and the others by their names.
          items:
            type: object
            properties:
              part: {type: string, enum: [column, row, sheet]}
              name: *text
              line: *count
              fate: {type: string, enum: [declared, known, empty, unaccounted]}
        notes: *texts
        warnings: *texts
        warning_details: *warnings
    Batch:
      type: object
      required: [batch, time, actor, kind, source, dates]
      properties:
        batch: *count
        time: &time {type: string, format: date-time}
        actor: {type: string, description: "The token's name, or local, inbox or run."}
        kind: *kind
        source: *text
        reason: *text
        sha256: *hex
        added: *count
        changed: *count
        dropped: *count
        dates: *dates
        retraction: {type: object, properties: {time: *time, actor: *text, reason: *text}}
        runs: {type: array, description: "For an instrument's export, a record of each plate.", items: {$ref: "#/components/schemas/Run"}}
    Run:
      type: object
      required: [date, verdict, summary, controls, internal_controls]
      properties:
        date: *date
        plate: *text
        time: {type: string, description: The time of the run as the export writes it.}
        ran: *date
        verdict: {type: string, enum: [passed, unvouched, contaminated, uncontrolled]}
        overridden: {type: boolean, description: The sender kept the results that the verdict would make invalid.}
        summary: *text
        kind: {type: string, enum: [results, status], description: Only in Quality.}
        batch: {type: integer, description: Only in Quality.}
        controls:
          type: array
          items:
            type: object
            required: [name, role, well, target, passed]
            properties:
              name: *text
              role: {type: string, enum: [negative, positive, standard]}
              well: *text
              target: *text
              ct: {type: number, description: Absent if the well did not amplify.}
              passed: {type: boolean}
              omitted: {type: boolean}
        internal_controls:
          type: array
          items:
            type: object
            required: [target, wells, failed]
            properties: {target: *text, wells: *count, failed: *count, median_ct: {type: number}, lowest_ct: {type: number}, highest_ct: {type: number}}
    Quality:
      type: object
      description: A figure that is not known is absent, and notes says why.
      required: [head, rounds, runs, control_charts, notes]
      properties:
        head: {type: object}
        rounds:
          type: array
          items:
            type: object
            required: [date, pools]
            properties:
              date: *date
              pools: {type: object, properties: {positive: *count, negative: *count, invalid: *count}}
              positive_share: {type: number, description: Among the valid results.}
              decoder: *text
              decoder_version: *text
              assay: {type: object, properties: {ct_scatter: {type: number}, detection_limit: {type: number}}}
              bench:
                type: object
                properties:
                  background: {type: number}
                  rates:
                    type: array
                    items:
                      type: object
                      properties: {kind: *text, per: {type: string, enum: [transfer, well]}, events: {type: number}, chances: {type: number}, running_rate: {type: number}}
                  mishaps:
                    type: array
                    items: {type: object, properties: {kind: *text, probability: {type: number}, pool: *text, other_pool: *text, person: *text, text: *text}}
        runs: {type: array, items: {$ref: "#/components/schemas/Run"}}
        control_charts:
          type: array
          items:
            type: object
            properties:
              title: *text
              points:
                type: array
                items:
                  type: object
                  required: [date, batch, ct]
                  properties:
                    date: *date
                    batch: *count
                    plate: *text
                    ct: {type: number}
                    limits: {type: object, properties: {runs: *count, mean: {type: number}, sd: {type: number}, deviation: {type: number}, outside: {type: integer, enum: [0, 2, 3]}}}
        notes: {type: array, items: *text}
    Round:
      type: object
      required: [date, state, revision]
      properties: &roundFields
        date: *date
        state:
          type: string
          enum: [waiting, pending, decoded, failed]
          description: A pending round is about to be looked at. Any calls that it has may be out of date.
        revision: {type: integer, description: That of the standing calls. It is 0 if there are none.}
        reason: {type: string, description: "What the round waits for, or why it failed."}
    RoundDetail:
      type: object
      required: [date, state, revision, pools, missing, stray, closed]
      properties:
        <<: *roundFields
        pools: *count
        missing: {<<: *texts, description: Pools without a result.}
        stray: {<<: *texts, description: Results without a pool.}
        closed: {type: boolean}
        outcome: &outcome {$ref: "#/components/schemas/Outcome"}
    RoundCalls:
      type: object
      required: [date, state, revision]
      properties:
        <<: *roundFields
        outcome: *outcome
        calls:
          type: array
          items:
            type: object
            required: [person, probability, call]
            properties:
              person: *text
              probability: &probability {type: number, minimum: 0, maximum: 1}
              ct: {type: number, description: "For somebody flagged from Cts, what their sample would read alone; ct_low to ct_high is a 90% interval."}
              ct_low: {type: number}
              ct_high: {type: number}
              call: *call
    Cases:
      type: object
      required: [date, head, cases, undone, tasks, ticked, today, pending]
      properties:
        date: *date
        head: *head
        cases:
          type: array
          items:
            type: object
            required: [person, state, since, until]
            properties:
              person: *text
              state: {type: string, enum: [isolating, awaiting-retest, released]}
              since: *date
              until: *date
              evidence: {type: string, enum: [pools, pcr, antigen, coordinator, retest-call, unconfirmed-call, invalid-pools, invalid-test]}
              own_test: {type: string, enum: [pcr, antigen], description: "The individual test that was positive, the PCR if both were."}
              sample: *date
              earlier: {type: string, format: date, description: "The `since` of their case before, if that was within 90 days."}
              disputed: {type: boolean, description: The round leaves them in doubt despite that sample's own PCR.}
              overruled_by: *text
              reason: *text
              sent_home: *date
              welcomed_back: *date
              given_until: {type: string, format: date, description: The first day back that the person was last given.}
        tasks:
          type: array
          description: What is still to be done, by person.
          items: &task
            type: object
            required: [person, task]
            properties:
              person: *text
              task: {type: string, enum: [tell-no-case, note-past-case, send-home, tell-return, retest, test-family, welcome-back]}
              until: *date
              sample: *date
              relative: {type: string, description: "For test-family, the case in the family."}
              done: *date
        ticked: {type: array, description: The tasks that an action has ticked off., items: *task}
        today: *date
        pending:
          type: array
          description: What is dated after both `today` and `date`, and so has no effect yet.
          items:
            type: object
            required: [date, what]
            properties:
              date: *date
              what: {type: string, enum: [results, tests, action, settings, joiners, leavers, people, samples, pools]}
              slip: {type: boolean, description: Results and tests cannot be known ahead. Their date is probably mistyped.}
              action: *text
              people: {type: array, items: *text}
        undone:
          type: array
          description: Those who were cases until a correction, in the last four weeks.
          items: {type: object, properties: {person: *text, sample: *date, cause: *text, awaits_retest: {type: boolean}, excuse: {type: string, enum: [case, tested-since, dismissed, lapsed], description: Why no retest is due of a sample that is now in doubt.}, told: *date}}
    History:
      type: object
      required: [person, rounds]
      properties:
        person: *text
        rounds:
          type: array
          items:
            type: object
            properties:
              <<: *roundFields
              probability: *probability
              call: *call
    Outcome:
      type: object
      description: Each outcome supersedes those before it for the same date. From revision on, the fields are a decision's.
      required: [cohort, type, date, time, seq, hash]
      properties:
        cohort: *text
        type: {type: string, enum: [decision, failure, withdrawal]}
        date: *date
        time: *time
        seq: *count
        hash: {<<: *hex, description: The log's head at this event.}
        signature:
          type: object
          description: Ed25519, over the text "gtpipe head SEQ HASH".
          properties: {public_key: *hex, signature: *hex}
        reason: *text
        revision: *count
        decoder: *text
        denoiser: {type: object, properties: {name: *text, version: *text, sha256: *hex}}
        converged: {type: boolean}
        counts: {type: object, properties: {positive: *count, retest: *count, negative: *count, tests: *count}}
        warnings: *warnings
        changes:
          type: array
          description: The calls that differ from the revision before.
          items:
            type: object
            properties:
              person: *text
              before: *call
              after: *call
              probability_before: {<<: *probability, nullable: true}
              probability_after: {<<: *probability, nullable: true}
    Plan:
      type: object
      required: [date, head, seed, pools, left_out, advised_pools, warnings]
      properties:
        date: *date
        head: *head
        seed: *count
        pools: {type: array, items: {type: object, properties: {pool: *text, people: *texts}}}
        left_out: {type: array, items: {type: object, properties: {person: *text, prior: *probability, reason: *text}}}
        advised_pools: *count
        expected:
          type: object
          description: The tests and transfers that the round is expected to take in both stages. A plan of follow-up pools has none.
          required: [tests, transfers, dorfman]
          properties:
            tests: {type: number}
            transfers: {type: number}
            dorfman:
              type: object
              description: The same for the same samples in simple pools of the best size, with every member of a positive pool retested.
              required: [pool_size, tests, transfers]
              properties: {pool_size: *count, tests: {type: number}, transfers: {type: number}}
        budget:
          type: object
          description: Set if the cohort has a budget.
          required: [week, allowed_tests, allowed_samples, invited]
          properties:
            week: {$ref: "#/components/schemas/Week"}
            allowed_tests: &allowed {type: integer, nullable: true, description: The day's part of the budget. It is null where there is no limit.}
            allowed_samples: *allowed
            invited:
              type: array
              description: Whom this plan chose. It is empty if the people were settled before, by a register or by the option invited.
              items:
                type: object
                properties:
                  person: *text
                  reason: &whyAsked {$ref: "#/components/schemas/Reason"}
                  value: &value {type: number, description: The infections that the sample is expected to prevent.}
        warnings: *texts
        warning_details: *warnings
    Reason:
      type: string
      description: Why a member was asked for a sample (up to everybody), or was not (from not-chosen on). Reasons are health information.
      enum: [routine, overdue, in-doubt, family, contact, group, risk, everybody,
        not-chosen, resting, absent, at-home, exempt, no-consent, no-sample, nothing-to-spend]
    Invitation:
      type: object
      required: [date, event, asked, members]
      properties:
        date: *date
        event: {type: integer, description: The number to retract it by.}
        time: {type: string, format: date-time}
        actor: *text
        as_of: {type: integer, description: The last event that the choice took into account.}
        denoiser: *text
        allowed_tests: *allowed
        allowed_samples: *allowed
        planned_tests: {type: integer, description: The plan's pools. So many tests are held back until the date has pools.}
        available: {type: integer, description: The members who could give a sample.}
        asked: *count
        least_value_asked: {type: number, nullable: true}
        members:
          type: array
          items:
            type: object
            required: [person, groups, invited, reason]
            properties:
              person: *text
              groups: {type: object, additionalProperties: *text}
              invited: {type: boolean}
              reason: *whyAsked
              reason_text: *text
              value: *value
              rank: {type: integer, description: "By value, from 1, among the members who could give a sample."}
              days_since_sample: {type: integer, description: Absent if no recent sample was on record when the choice was made.}
              sampled: {type: boolean, nullable: true, description: It is null until the date has pools or a register.}
    Week:
      type: object
      required: [monday, test_days, tests, samples, days]
      properties:
        monday: *date
        test_days: *text
        tests: &account
          type: object
          description: left = budget + carried − spent − held − lent. Without a limit, budget is 0 and only spent and held are set.
          properties:
            budget: *count
            carried: {type: integer, description: What the week before left unspent.}
            spent: *count
            held: {type: integer, description: Kept back for the invitations of dates that have no pools yet.}
            lent: {type: integer, description: What the next week has already taken of this week's rest.}
            left: {type: integer, description: Negative if the week has passed its budget.}
        samples: *account
        days:
          type: array
          items:
            type: object
            properties: {date: *date, pools: *count, pcrs: *count, samples: *count, held_tests: *count, held_samples: *count}
