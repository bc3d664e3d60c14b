openapi: 3.0.3
info:
  title: Ambit
  version: "1"
  description: >-
    Every request runs under the caller's rights, exactly as over LDAP. An entry that the caller
    cannot see gets the reply of one that is absent. In place of the Authorization header, a JSON
    body may hold the credential in its sessionID field. Where both are given the header alone counts.
servers:
  - url: /api/v1
security: [{session: []}, {apikey: []}]

paths:
  /logon:
    post:
      operationId: logon
      summary: Begin a session. Needs admin-logon, and is never open to service users.
      security: []
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Logon"}}}}
      responses:
        "200": {description: The session's token, content: {application/json: {schema: {$ref: "#/components/schemas/Credential"}}}}
        default: &refusal {$ref: "#/components/responses/Refusal"}
  /logoff:
    post:
      operationId: logoff
      summary: End the caller's session.
      responses: &done
        "204": {description: Done}
        default: *refusal
  /whoami:
    get:
      operationId: whoAmI
      summary: The caller and its effective rights.
      responses:
        "200": {description: The caller, content: {application/json: {schema: {$ref: "#/components/schemas/Identity"}}}}
        default: *refusal
  /password:
    post:
      operationId: setPassword
      summary: Set a password, or replace a service user's API key.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/SetPassword"}}}}
      responses:
        "200": {description: What was generated, content: {application/json: {schema: {$ref: "#/components/schemas/Secret"}}}}
        default: *refusal
  /password/change:
    post:
      operationId: changePassword
      summary: Change one's own password, also one that is due. Needs no session and no privilege.
      security: []
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/ChangePassword"}}}}
      responses: *done

  /search:
    post:
      operationId: search
      summary: Find entries. Without a credential, only the root DSE and the schema.
      description: Without pageSize every entry is streamed. A failure midway breaks the connection, so the JSON is never whole.
      security: &optional [{session: []}, {apikey: []}, {}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Search"}}}}
      responses:
        "200": {description: The entries, content: {application/json: {schema: {$ref: "#/components/schemas/Page"}}}}
        default: *refusal
  /resolve:
    get:
      operationId: resolve
      summary: The DN of the account with a bind name.
      parameters:
        - {in: query, name: name, required: true, schema: {type: string}}
      responses:
        "200": {description: The DN, content: {application/json: {schema: {$ref: "#/components/schemas/Named"}}}}
        default: *refusal
  /compare:
    post:
      operationId: compare
      summary: Whether an entry has a value.
      security: *optional
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Compare"}}}}
      responses:
        "200": {description: The answer, content: {application/json: {schema: {$ref: "#/components/schemas/Comparison"}}}}
        default: *refusal
  /entries:
    post:
      operationId: add
      summary: Create an entry.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Add"}}}}
      responses:
        "201": &named {description: The entry's name, content: {application/json: {schema: {$ref: "#/components/schemas/Named"}}}}
        "202": &waits {description: Nothing is changed until a checker approves, content: {application/json: {schema: {$ref: "#/components/schemas/Receipt"}}}}
        default: *refusal
    patch:
      operationId: modify
      summary: Change an entry. All of the changes are made, or none. Rights are attributes too.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Modify"}}}}
      responses: &doneOrWaits
        "204": {description: Done}
        "202": *waits
        default: *refusal
  /entries/delete:
    post:
      operationId: delete
      summary: Delete an entry.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Delete"}}}}
      responses: *doneOrWaits
  /entries/rename:
    post:
      operationId: rename
      summary: Rename or move an entry with all that is below it.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Rename"}}}}
      responses:
        "200": *named
        "202": *waits
        default: *refusal
  /deleted:
    get:
      operationId: deletedEntries
      summary: The deleted accounts and groups that the caller could both delete and create in their place, newest first.
      responses:
        "200": {description: The entries, content: {application/json: {schema: {$ref: "#/components/schemas/DeletedEntries"}}}}
        default: *refusal
  /deleted/{id}/restore:
    post:
      operationId: restoreDeleted
      summary: Bring one back, with the rights, memberships and authenticators that the caller could give it.
      parameters:
        - {in: path, name: id, required: true, schema: {type: string}}
      responses:
        "200": {description: The entry, content: {application/json: {schema: {$ref: "#/components/schemas/RestoredEntry"}}}}
        "202": *waits
        default: *refusal
  /import:
    post:
      operationId: import
      summary: Load LDIF or a list of users, all or nothing, under the caller's rights. At most 128 MiB.
      parameters:
        - {in: query, name: format, schema: {type: string, enum: [ldif, csv, xlsx]}, description: By default told from the file}
        - {in: query, name: into, schema: {type: string}, description: The domain or OU that takes the entries}
        - {in: query, name: from, schema: {type: string}, description: The ending of their names that it replaces}
        - {in: query, name: encoding, schema: {type: string}, example: windows-1252}
        - {in: query, name: dropUnknown, schema: {type: boolean}}
        - {in: query, name: skipInvalid, schema: {type: boolean}}
        - {in: query, name: update, schema: {type: boolean}}
        - {in: query, name: map, schema: {type: string}, example: '{"Badge": "employeeNumber", "Notes": ""}', description: The attribute for each header as JSON}
        - {in: query, name: dateOrder, schema: {type: string, enum: [dmy, mdy]}}
        - {in: query, name: dryRun, schema: {type: boolean}}
      requestBody:
        required: true
        content:
          application/octet-stream: {schema: &file {type: string, format: binary}}
          multipart/form-data: {schema: {type: object, properties: {file: {type: array, items: *file}}}}
      responses:
        "200": {description: What was done, content: {application/json: {schema: {$ref: "#/components/schemas/ImportResult"}}}}
        "202": *waits
        default: *refusal

  /info:
    get:
      operationId: info
      summary: What a client needs to build its forms.
      responses:
        "200": {description: The settings, content: {application/json: {schema: {$ref: "#/components/schemas/Info"}}}}
        default: *refusal
  /privileges:
    get:
      operationId: privileges
      summary: Every privilege and preset, and whether the caller may grant it.
      parameters:
        - {in: query, name: account, schema: &text {type: string}, description: Whom it would be granted to}
      responses:
        "200": {description: The offer, content: {application/json: {schema: {$ref: "#/components/schemas/Offer"}}}}
        default: *refusal
  /administrators:
    get:
      operationId: administrators
      summary: The administrators that the caller sees.
      parameters:
        - {in: query, name: of, schema: *text, description: Only those whose scope holds this entry}
      responses:
        "200": {description: The administrators, content: {application/json: {schema: {$ref: "#/components/schemas/Administrators"}}}}
        default: *refusal
  /actions:
    get:
      operationId: actions
      summary: The actions that /explain and /who-can take.
      responses:
        "200": {description: The actions, content: {application/json: {schema: {$ref: "#/components/schemas/Actions"}}}}
        default: *refusal
  /allowed:
    post:
      operationId: allowed
      summary: What the caller may do to one entry.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Named"}}}}
      responses:
        "200": {description: The actions, content: {application/json: {schema: {$ref: "#/components/schemas/Actions"}}}}
        default: *refusal
  /explain:
    post:
      operationId: explain
      summary: Whether an account may take an action, and by which rule. The caller must see actor and target.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Question"}}}}
      responses:
        "200": {description: The verdict, content: {application/json: {schema: {$ref: "#/components/schemas/Verdict"}}}}
        default: *refusal
  /who-can:
    post:
      operationId: whoCan
      summary: Which of the administrators that the caller sees may take an action. It takes no actor.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Question"}}}}
      responses:
        "200": {description: The administrators, content: {application/json: {schema: {$ref: "#/components/schemas/Administrators"}}}}
        default: *refusal

  /audit:
    get:
      operationId: audit
      summary: The audit log, newest first. Needs view-audit.
      parameters:
        - {in: query, name: since, schema: &time {type: string, format: date-time}}
        - {in: query, name: until, schema: *time}
        - {in: query, name: action, schema: *text}
        - {in: query, name: outcome, schema: *text, example: refused}
        - {in: query, name: actor, schema: *text, description: Text in the DN}
        - {in: query, name: target, schema: *text, description: Text in the DN}
        - {in: query, name: limit, schema: {type: integer, minimum: 1, default: 100}, description: More than 1000 counts as 1000}
        - {in: query, name: after, schema: &number {type: integer}, description: From the page before}
        - {in: query, name: oldestFirst, schema: &flag {type: boolean}}
      responses:
        "200": {description: A page, content: {application/json: {schema: {$ref: "#/components/schemas/AuditPage"}}}}
        default: *refusal
  /audit/verify:
    get:
      operationId: verifyAudit
      summary: Follow the audit log's hash chain. A broken one is 422.
      responses:
        "200": {description: The chain, content: {application/json: {schema: {$ref: "#/components/schemas/AuditChain"}}}}
        default: *refusal
  /sessions:
    get:
      operationId: sessions
      summary: Live sessions of administrators. Needs manage-sessions.
      responses:
        "200": {description: The sessions, content: {application/json: {schema: {$ref: "#/components/schemas/Sessions"}}}}
        default: *refusal
  /sessions/{id}:
    delete:
      operationId: endSession
      summary: End a session. Needs manage-sessions.
      parameters:
        - {in: path, name: id, required: true, schema: *text}
      responses: *done
  /settings/sessions:
    get:
      operationId: sessionSettings
      summary: The limits of interactive sessions. Needs manage-settings.
      responses:
        "200": {description: The limits, content: {application/json: {schema: {$ref: "#/components/schemas/SessionSettings"}}}}
        default: *refusal
    put:
      operationId: setSessionSettings
      summary: Replace the configured limits.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/SessionSettings"}}}}
      responses: *done
    delete:
      operationId: resetSessionSettings
      summary: Go back to the configured limits.
      responses: *done

  /pending:
    get:
      operationId: pendingOperations
      summary: The caller's own guarded writes, and those that it may decide.
      parameters:
        - {in: query, name: decided, schema: *flag, description: Add those that have ended in the last 30 days}
      responses:
        "200": {description: Newest first, content: {application/json: {schema: {$ref: "#/components/schemas/PendingOperations"}}}}
        default: *refusal
  /pending/{id}:
    get:
      operationId: pendingOperation
      summary: One guarded write, with its exact change.
      parameters: &operationID
        - {in: path, name: id, required: true, schema: *text}
      responses:
        "200": {description: The operation, content: {application/json: {schema: {$ref: "#/components/schemas/PendingOperation"}}}}
        default: *refusal
  /pending/{id}/checkers:
    get:
      operationId: checkers
      summary: Who could decide one of the caller's own operations.
      parameters: *operationID
      responses:
        "200": {description: Their display names, content: {application/json: {schema: {$ref: "#/components/schemas/Checkers"}}}}
        default: *refusal
  /pending/{id}/checker:
    put:
      operationId: nameChecker
      summary: Leave one of the caller's own operations to one checker.
      parameters: *operationID
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/NameChecker"}}}}
      responses: *done
  /pending/{id}/approve:
    post:
      operationId: approve
      summary: Approve an operation, which runs at once. Needs approve-operations.
      parameters: *operationID
      requestBody: &decision {content: {application/json: {schema: {$ref: "#/components/schemas/Decision"}}}}
      responses: &decided
        "200": {description: It has ended, content: {application/json: {schema: {$ref: "#/components/schemas/Receipt"}}}}
        default: *refusal
  /pending/{id}/reject:
    post:
      operationId: reject
      summary: Reject an operation. Needs approve-operations.
      parameters: *operationID
      requestBody: *decision
      responses: *decided
  /pending/{id}/withdraw:
    post:
      operationId: withdraw
      summary: Take back one of the caller's own operations.
      parameters: *operationID
      requestBody: *decision
      responses: *decided

  /reports:
    get:
      operationId: reports
      summary: The reports that can be run, with their columns. Needs run-reports.
      responses:
        "200": {description: The reports, content: {application/json: {schema: {$ref: "#/components/schemas/Reports"}}}}
        default: *refusal
  /reports/{name}:
    get:
      operationId: report
      summary: Stream a report on what the caller sees. Needs run-reports.
      description: A failure midway breaks the connection.
      parameters:
        - {in: path, name: name, required: true, schema: *text, example: accounts}
        - {in: query, name: format, schema: {type: string, enum: [json, csv, html], default: json}}
        - {in: query, name: base, schema: *text, description: The DN of the part of the tree to report on}
        - {in: query, name: days, schema: {type: integer, minimum: 1, maximum: 3660}, description: For a report with a period}
      responses:
        "200":
          description: The report. As JSON it has the fields of a Kind, base, runner, generated, and rows with an object for each.
          content: {application/json: {schema: {type: object}}, text/csv: {schema: *text}, text/html: {schema: *text}}
        default: *refusal

  /cluster:
    get:
      operationId: cluster
      summary: The cluster as the node that answers sees it. A single node has no members. Needs manage-settings.
      responses:
        "200": {description: The cluster, content: {application/json: {schema: {$ref: "#/components/schemas/Cluster"}}}}
        default: *refusal
  /upstreams:
    get:
      operationId: upstreams
      summary: How each upstream directory fares. Needs manage-settings, as the next two do.
      responses:
        "200": {description: The upstreams, content: {application/json: {schema: {$ref: "#/components/schemas/Upstreams"}}}}
        default: *refusal
  /upstreams/{domain}/check:
    post:
      operationId: checkUpstream
      summary: Try each server of a domain's upstream.
      parameters:
        - {in: path, name: domain, required: true, schema: *text}
      responses:
        "200": {description: Each step, content: {application/json: {schema: {$ref: "#/components/schemas/Findings"}}}}
        default: *refusal
  /upstreams/{domain}/sync:
    post:
      operationId: syncUpstream
      summary: Sync a domain now, or say what that would change.
      parameters:
        - {in: path, name: domain, required: true, schema: *text}
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Sync"}}}}
      responses:
        "200": {description: The changes, content: {application/json: {schema: {$ref: "#/components/schemas/SyncReport"}}}}
        default: *refusal

  /authenticators/import:
    post:
      operationId: importAuthenticators
      summary: Import the tokens of a PSKC or CSV file of at most 32 MiB, all or nothing.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/TokenFile"}}}}
      responses:
        "200": {description: Their number, content: {application/json: {schema: {$ref: "#/components/schemas/TokensImported"}}}}
        default: *refusal
  /authenticators/free:
    get:
      operationId: freeAuthenticators
      summary: The free tokens that the caller could assign to an account, nearest first.
      description: Tokens are entries. To assign one, add the account's DN to its ambitAssignedTo.
      parameters:
        - {in: query, name: account, required: true, schema: {type: string}}
        - {in: query, name: prefix, schema: {type: string}, description: The start of a serial}
        - {in: query, name: limit, schema: {type: integer, default: 20, minimum: 1, maximum: 1000}}
      responses:
        "200": {description: The tokens, content: {application/json: {schema: {$ref: "#/components/schemas/FreeTokens"}}}}
        default: *refusal
  /authenticators/resynchronise:
    post:
      operationId: resynchronise
      summary: Find a token's position from two codes in a row.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Resynchronise"}}}}
      responses: *done
  /authenticators/enrol:
    post:
      operationId: beginEnrolment
      summary: Make a key for an authenticator app. Nothing is stored yet.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/Enrol"}}}}
      responses:
        "200": {description: The key, content: {application/json: {schema: {$ref: "#/components/schemas/Enrolment"}}}}
        default: *refusal
  /authenticators/enrol/confirm:
    post:
      operationId: confirmEnrolment
      summary: Store and assign that token, given the app's first code within 15 minutes.
      requestBody: {required: true, content: {application/json: {schema: {$ref: "#/components/schemas/ConfirmEnrolment"}}}}
      responses:
        "201": *named
        default: *refusal

  /openapi.json:
    get:
      operationId: openAPI
      summary: This document.
      security: []
      responses:
        "200": {description: OpenAPI 3.0, content: {application/json: {schema: {type: object}}}}

components:
  securitySchemes:
    session: {type: http, scheme: bearer, description: The sessionID from /logon}
    apikey: {type: apiKey, in: header, name: Authorization, description: "Apikey NAME:KEY, of a service user"}
  responses:
    Refusal:
      description: >-
        400 malformed, 401 bad credentials or an ended session, 403 not permitted, 404 unseen or absent,
        409 in conflict with what is there, 410 an expired cursor, 412 a false assertion, 413 too large,
        422 against a rule of the data, 429 throttled, 503 busy or unavailable.
      content: {application/json: {schema: {$ref: "#/components/schemas/ErrorReply"}}}
  schemas:
    ErrorReply:
      type: object
      properties:
        error: {$ref: "#/components/schemas/Error"}
    Error:
      type: object
      required: [code, message]
      properties:
        code: {type: string, example: no-such-entry}
        message: *text
        rule: {type: string, description: The policy rule that decided}
        reason: {type: string, example: locked}
        matchedDN: {type: string, description: The nearest entry that the caller sees}
        ldapCode: {type: integer, description: The result code that LDAP gives}
    Credential:
      type: object
      properties:
        sessionID: &sessionID {type: string, description: "A session's token, or Apikey NAME:KEY"}
    Logon:
      type: object
      required: [name, password]
      properties:
        name: &bindName {type: string, description: 'A DN, uid@domain, a UPN, DOMAIN\uid, or a uid of the default domain'}
        password: &secret {type: string, format: password}
        cookie: {type: boolean, description: "Put the token in an HttpOnly cookie instead. Requests then need X-Ambit-CSRF: 1."}
    Identity:
      type: object
      properties:
        dn: *text
        role: {type: string, enum: [first, global, delegated, ou, user]}
        level: *number
        privileges: &texts {type: array, items: *text}
        scope: *texts
    SetPassword:
      type: object
      properties:
        sessionID: *sessionID
        account: {type: string, description: A DN or bind name; by default the caller}
        old: *secret
        new: {type: string, format: password, description: Leave it out to have a password or key generated}
        mustChange: *flag
    Secret:
      type: object
      properties:
        generated: {type: string, description: Shown this once}
    ChangePassword:
      type: object
      required: [name, old, new]
      properties: {name: *bindName, old: *secret, new: *secret}
    Entry:
      type: object
      properties:
        dn: *text
        attributes: &attributes {type: object, additionalProperties: *texts}
        binary: &binary
          type: object
          description: Attributes that are not text
          additionalProperties: &bytes {type: array, items: {type: string, format: byte}}
    Search:
      type: object
      properties:
        sessionID: *sessionID
        base: {type: string, description: "Empty is the suffix or, with the scope base, the root DSE"}
        scope: {type: string, enum: [base, one, sub, children], default: sub}
        filter: {type: string, default: (objectClass=*)}
        attributes: {type: array, items: *text, description: "Names, * or +; by default *"}
        sort: {type: array, items: *text, example: [sn, -cn]}
        sizeLimit: *number
        pageSize: {type: integer, description: More than 1000 counts as 1000}
        cursor: {type: string, description: "From the page before, of the same search. It lasts up to 15 minutes."}
    Page:
      type: object
      properties:
        entries: {type: array, items: {$ref: "#/components/schemas/Entry"}}
        cursor: {type: string, description: There while pages remain}
        truncated: {type: boolean, description: More than sizeLimit match}
    Compare:
      type: object
      required: [dn, attribute, value]
      properties: {sessionID: *sessionID, dn: *text, attribute: *text, value: *text}
    Comparison:
      type: object
      properties: {equal: *flag}
    Add:
      type: object
      required: [dn, attributes]
      properties: {sessionID: *sessionID, dn: *text, attributes: *attributes, binary: *binary}
    Modify:
      type: object
      required: [dn, changes]
      properties:
        sessionID: *sessionID
        dn: *text
        changes: {type: array, items: {$ref: "#/components/schemas/Change"}}
        assertion: {type: string, description: A filter that the entry must match}
        permissive: {type: boolean, description: "It is no error to add a value that is there, or to delete one that is not"}
    Change:
      type: object
      required: [op, attribute]
      properties:
        op: {type: string, enum: [add, delete, replace, increment]}
        attribute: *text
        values: *texts
        binary: *bytes
    Delete:
      type: object
      required: [dn]
      properties: {sessionID: *sessionID, dn: *text, subtree: *flag}
    Rename:
      type: object
      required: [dn, newRDN]
      properties: {sessionID: *sessionID, dn: *text, newRDN: *text, newParent: *text, keepOldRDN: *flag}
    Named:
      type: object
      required: [dn]
      properties: {sessionID: *sessionID, dn: *text}
    ImportResult:
      type: object
      properties:
        entries: *number
        changes: *number
        definitions: *number
        skipped: *number
        notes: {type: array, items: {$ref: "#/components/schemas/ImportNote"}}
        lists: {type: array, items: {$ref: "#/components/schemas/ImportList"}}
    ImportList:
      type: object
      properties:
        file: *text
        columns: {type: array, items: {$ref: "#/components/schemas/ColumnUse"}}
    ColumnUse:
      type: object
      properties: {header: *text, attribute: *text, remark: *text, mapped: *flag, unknown: *flag}
    ImportNote:
      type: object
      properties: {text: *text, count: *number, cases: *texts}
    Info:
      type: object
      properties: {suffix: *text, defaultDomain: *text, topLevel: *number, passwordMinLength: *number, version: *text}
    Offer:
      type: object
      properties:
        privileges: {type: array, items: {$ref: "#/components/schemas/PrivilegeOffer"}}
        presets: {type: array, items: {$ref: "#/components/schemas/PresetOffer"}}
    PrivilegeOffer:
      type: object
      properties: {name: *text, group: *text, grantable: *flag}
    PresetOffer:
      type: object
      properties: {name: *text, title: *text, privileges: *texts, grantable: *flag}
    Administrators:
      type: object
      properties:
        administrators: {type: array, items: {$ref: "#/components/schemas/Identity"}}
    Actions:
      type: object
      properties: {actions: *texts}
    Question:
      type: object
      required: [action, target]
      properties:
        sessionID: *sessionID
        actor: {type: string, description: A DN or bind name; by default the caller}
        action: *text
        target: {type: string, description: "A DN or bind name; for creating, the container"}
        to: {type: string, description: "The new parent, for a move"}
    Verdict:
      type: object
      properties: {allowed: *flag, rule: *text, reason: *text}
    AuditPage:
      type: object
      properties:
        records: {type: array, items: {$ref: "#/components/schemas/AuditRecord"}}
        after: {type: integer, description: There while pages remain}
    AuditRecord:
      type: object
      properties:
        number: *number
        time: *time
        action: *text
        outcome: *text
        actor: *text
        address: *text
        protocol: *text
        target: *text
        newName: *text
        changes: {type: array, items: {$ref: "#/components/schemas/AuditChange"}}
        rule: *text
        message: *text
        hash: *text
    AuditChange:
      type: object
      properties: {op: *text, attribute: *text, values: *texts, cut: *flag}
    AuditChain:
      type: object
      properties: {first: *number, last: *number, hash: *text}
    Sessions:
      type: object
      properties:
        sessions: {type: array, items: {$ref: "#/components/schemas/Session"}}
    Session:
      type: object
      properties: {id: *text, account: *text, pool: *text, protocol: *text, address: *text, started: *time, lastUsed: *time, own: *flag}
    SessionSettings:
      type: object
      required: [maxConcurrent, maxLength, idleTimeout]
      properties:
        sessionID: *sessionID
        maxConcurrent: *number
        maxLength: {type: string, example: 24h}
        idleTimeout: {type: string, example: 15m}
    Cluster:
      type: object
      properties:
        node: *text
        leader: *text
        ageSeconds: *number
        maxStaleSeconds: *number
        voters: *number
        reachable: *number
        quorum: *flag
        members: {type: array, items: {$ref: "#/components/schemas/Member"}}
    Member:
      type: object
      properties:
        name: *text
        address: *text
        role: {type: string, enum: [leader, follower, joining]}
        ready: *flag
        fault: *text
        version: *text
        applied: *number
        lag: *number
        damage: *text
        diverged: *flag
    DeletedEntries:
      type: object
      properties:
        entries: {type: array, items: {$ref: "#/components/schemas/DeletedEntry"}}
    DeletedEntry:
      type: object
      properties: {id: *text, dn: *text, kind: *text, name: *text, deleted: *time, expires: *time, synced: *flag}
    RestoredEntry:
      type: object
      properties: {dn: *text, notes: *texts}
    Upstreams:
      type: object
      properties:
        upstreams: {type: array, items: {$ref: "#/components/schemas/Upstream"}}
    Upstream:
      type: object
      properties:
        domain: *text
        urls: *texts
        up: *flag
        synced: *time
        failure: *text
        objects: *number
        conflicts: &conflicts {type: array, items: {$ref: "#/components/schemas/SyncConflict"}}
    Findings:
      type: object
      properties:
        findings: {type: array, items: {$ref: "#/components/schemas/Finding"}}
    Finding:
      type: object
      properties: {url: *text, step: *text, ok: *flag, detail: *text, hint: *text}
    Sync:
      type: object
      properties: {sessionID: *sessionID, dryRun: *flag}
    TokenFile:
      type: object
      required: [into, content]
      properties:
        sessionID: *sessionID
        into: *text
        name: {type: string, description: What errors call the file}
        content: {type: string, format: byte}
        key: {type: string, description: The pre-shared key in hex}
        passphrase: *text
        type: {type: string, enum: [hotp, totp], description: For the rows of a list that give none}
        digits: {type: integer, description: Likewise}
    TokensImported:
      type: object
      properties: {imported: *number, notes: {type: array, items: {type: string}}}
    FreeTokens:
      type: object
      properties: {dns: *texts}
    Resynchronise:
      type: object
      required: [dn, first, second]
      properties: {sessionID: *sessionID, dn: *text, first: *text, second: *text}
    Enrol:
      type: object
      required: [account]
      properties: {sessionID: *sessionID, account: *text}
    Enrolment:
      type: object
      properties:
        uri: {type: string, description: The otpauth address}
        qrCode: {type: string, description: That address as the data URL of a PNG}
        ticket: *text
    ConfirmEnrolment:
      type: object
      required: [ticket, code]
      properties: {sessionID: *sessionID, ticket: *text, code: *text}
    SyncReport:
      type: object
      properties:
        domain: *text
        objects: *number
        fetched: *number
        leftOut: *number
        changes: {type: array, items: {$ref: "#/components/schemas/SyncChange"}}
        conflicts: *conflicts
    SyncChange:
      type: object
      properties: {action: *text, dn: *text, from: *text, attributes: *texts}
    SyncConflict:
      type: object
      properties: {dn: *text, reason: *text, held: *flag}
    Receipt:
      type: object
      properties:
        id: *text
        status: *text
        message: *text
        generated: {type: string, description: "A password or key, which works once the write is approved"}
        import: {$ref: "#/components/schemas/ImportResult"}
    PendingOperations:
      type: object
      properties:
        operations: {type: array, items: {$ref: "#/components/schemas/PendingOperation"}}
    PendingOperation:
      type: object
      properties:
        id: *text
        status: {type: string, enum: [pending, approved, rejected, withdrawn, expired, failed]}
        operations: *texts
        maker: *text
        target: *text
        asked: *time
        expires: *time
        changes: {type: array, items: {$ref: "#/components/schemas/PendingChange"}}
        checker: {type: string, description: The display name of the one that the maker named}
        decided: *time
        decider: {type: string, description: A display name}
        note: *text
        canDecide: *flag
        canWithdraw: *flag
    PendingChange:
      type: object
      description: With neither DN, it is about an authenticator that the caller does not see.
      properties:
        before: {type: string, description: "The DN, unless the entry is new"}
        after: {type: string, description: "The DN, unless the entry is deleted"}
        attributes: {type: array, items: {$ref: "#/components/schemas/PendingAttribute"}}
    PendingAttribute:
      type: object
      properties: {name: *text, before: *texts, after: *texts}
    Decision:
      type: object
      properties: {sessionID: *sessionID, note: *text}
    Checkers:
      type: object
      properties:
        checkers: {type: array, items: {$ref: "#/components/schemas/Checker"}}
    Checker:
      type: object
      properties: {id: *text, name: *text}
    NameChecker:
      type: object
      properties:
        sessionID: *sessionID
        checker: {type: string, description: "A Checker's id or name; empty lets any decide"}
    Reports:
      type: object
      properties:
        reports: {type: array, items: {$ref: "#/components/schemas/Kind"}}
    Kind:
      type: object
      properties:
        name: *text
        title: *text
        about: *text
        days: *number
        columns: {type: array, items: {$ref: "#/components/schemas/Column"}}
    Column:
      type: object
      properties: {name: *text, title: *text, numeric: *flag}
