"""What survey platforms call their own columns, and what they write in them.

Names are compared without case, accents, spaces or punctuation.
"""

import re

from sigcat._preparing.words import phrases


def _names(text: str) -> frozenset[str]:
    return frozenset(phrase.replace(" ", "") for phrase in phrases(text))


# No question is called by one of these.
CERTAIN = _names(
    """StartDate, EndDate, RecordedDate, ResponseId, ResponseSet, Response Type, IPAddress,
    Duration (in seconds), RecipientLastName, RecipientFirstName, RecipientEmail, ExternalReference,
    ExternalDataReference, LocationLatitude, LocationLongitude, LocationAccuracy, DistributionChannel,
    UserLanguage, Q_TotalDuration, Q_URL, Q_Language, Q_TerminateFlag, Q_DataPolicyViolations,
    Q_BallotBoxStuffing, Q_UnansweredPercentage, Q_UnansweredQuestions, Q_StraightliningCount,
    Q_StraightliningPercentage, PROLIFIC_PID, STUDY_ID, SESSION_ID, workerId, assignmentId, hitId,
    mTurkCode, PanelName, Panel ID, Panelist ID, Panel Provider, Sample Source, TargetGroupName, psid, RISN,
    transaction_id, Respondent ID, Collector ID, Custom Data, collector_nm, Network ID, Start Date (UTC),
    Stage Date (UTC), Submit Date (UTC), Last modified time, Completion time, Quiz feedback,
    Grade posted time, deviceid, subscriberid, simid, simserial, devicephonenum, imei, instanceID,
    instanceName, rootUuid, deprecatedID, formdef_version, formdef_id, SubmissionDate, SubmitterID,
    SubmitterName, AttachmentsPresent, AttachmentsExpected, ReviewState, FormVersion, review_quality,
    review_status, review_comments, review_corrections, text_audit, audit_URL, device_info, submitdate,
    lastpage, startlanguage, datestamp, ipaddr, refurl, interviewtime, Date submitted, Date last action,
    Start language, Referrer URL, Letzte Seite, Start-Sprache, Zufallsgeneratorstartwert, Zufallsstartwert,
    Weiterleitungs-URL, Dernière page, Langue de départ, Tête de série, URL référente, Última página,
    Lenguaje inicial, Idioma inicial, URL de referencia, Ultima pagina, Lingua iniziale, Laatste pagina,
    Starttaal, Begintaal, Ostatnia strona, Język początkowy, Последняя страница, Начальный язык,
    Survey Identifier, Survey Timestamp, Repeat Instrument, Repeat Instance, Data Access Group, user agent,
    http_user_agent, QUESTNNR, TIME_SUM, TIME_RSI, MAXPAGE, MISSREL, DEG_TIME, MAILSENT, LASTDATA, Q_VIEWER,
    dispcode, lfdn, external_lfdn, ext_host, quota_assignment, quota_rejected_id, page_history, hflip,
    vflip, output_mode, date_of_last_access, date_of_first_mail, remote address, http referer,
    Время заполнения, 所用时间, 来源详情, 来自IP, 提交答卷时间"""
)
_CERTAIN_FORMS = [
    # Qualtrics: timers, display order, text analysis, scores and fraud checks
    r"(?:.*[ _.\-\[])?(?:(?:first|last)[ _.]?click|page[ _.]?submit|click[ _.]?count)\]?(?:[ ._]+\d+)?",
    r".*(?:[ _]-? ?display order| - (?:parent topics|topics|sentiment))\b.*",
    r"(?-i:.*_DO(?:_.*)?|[DR]O[-_](?:Q|BR|BL)[-_].*|FL_\d+_DO.*|SC0(?:_\d)?)",
    r"q_(?:recaptcha|relevantid|duplicate).*",
    # Kobo and ODK, also after R has put an X in front
    r"x?_+(?:id|uuid|index|status|notes|tags|version_*\d*|submission_.*|submitted_by|validation_status)",
    r"x?_+(?:parent_.*|xform_id.*|attachments|geolocation|duration|edited|media_.*|total_media|date_modified)",
    r"(?:x?|.*[/.])_.*_(?:latitude|longitude|altitude|precision)",
    r".*(?:gps|geo|location|coord).*[-_.:/ ](?:lat|lon|long|lng|latitude|longitude|altitude)",
    r".*(?:gps|geopoint).*[-_.:/ ](?:accuracy|precision)",
    r"meta[/.:-](?:instance|audit|root|deprecated).*|formhub[/.].*",
    # Timings and equations of LimeSurvey, SoSci and Unipark; REDCap; links; a Microsoft Forms quiz
    r"grouptime\d+|(?:group|question) time:.*|(?-i:TIME\d{3})",
    r"\{[a-z_]+\(.*\)\}|rts\d{4,}|participant_(?:browser.*|os|device|brand|isbot|latitude|longitude)",
    r"redcap_.*|custom[ _]?data[ _]?\d|utm_(?:source|medium|campaign|term|content)",
    r"(?:points|feedback|puntos|comentarios|punkte|pontos)(?: [-–]|:) .*[?].*",
]
CERTAIN_PATTERN = re.compile("|".join(_CERTAIN_FORMS), re.IGNORECASE)
QUALTRICS_QUESTION = re.compile(r"(?:\d+_)?QID\d+.*")
QUALTRICS_EXTRA = re.compile(
    r".*_(?:FIRST_CLICK|LAST_CLICK|PAGE_SUBMIT|CLICK_COUNT|BROWSER|VERSION|OS|RESOLUTION|FLASH|JAVA|DO"
    r"|USER_?AGENT|FILE_(?:ID|NAME|SIZE|TYPE))(?:[_-].*)?|.*_TEXT_[\da-f]{8,}.*"
)
TIMER = re.compile(r"(?i)(?:timer?|rt|dur(?:ation)?)[ _.-](.+)|(.+?)[ _.-]?(?:timer?|timing|_rt|duration)")
PAGE = re.compile(r"(?i)(?:page|group|block|screen|section|q|p)[ _.]?\d+")
BROWSER_DETAIL = re.compile(
    r"(?i)(.+?)[ _.-]+(?:browser|version|operating.system|os|(?:screen.)?resolution|flash.version"
    r"|java.support)\]?"
)

# A question might have one of these names, so contents or neighbours decide.
STATUS = _names(
    """status, response status, state, estado, statut, stato, complete, completed, finished, finalizado,
    terminé, beendet, partial, mode, ending, disposition"""
)
DURATION = _names(
    """duration, duration seconds, duration s, duration secs, duration mins, response time, time seconds,
    seconds, duration sec, duration min, duration minutes, time taken, time spent, total time, elapsed time,
    time to complete, interview duration, survey duration, interview length, loi, duración, duração, durée,
    dauer, durata, temps total, tiempo total, tempo total, tempo totale, Gesamtzeit, totale tijd"""
)
PROGRESS = _names("progress, progreso, progresso, progression, Fortschritt, last page")
LANGUAGE = _names("language, lang, locale, survey language, idioma, langue, Sprache, lingua, taal")
PLACE = _names("latitude, longitude, lat, lon, long, lng, altitude, latitud, longitud, gps, geopoint")
# What a platform works out from the network address.
AREA = _names("country, country code, city, region, state region, postal, continent, geo country, geo city")
DEVICE = _names(
    """browser, browser version, device, device type, os, operating system, platform, resolution,
    screen resolution, screen width, screen height, dispositivo, navegador, navigateur, appareil, Gerät,
    Betriebssystem"""
)
DOUBTFUL = _names(
    """username, user name, email, e-mail, email address, name, first name, last name, phonenumber, caseid,
    seed, semilla, semente, seme, token, source, referrer, referer, channel, collector, tags, version, edits,
    key, audit, ip, start, end, today, accuracy, precision, event name, total points, score, ref, serial,
    missing, tester, quality, quota, javascript, flash, cleaned, ats, participant_model,
    participant_continent, participant_country, participant_region, participant_city, 来源"""
)
INTERVIEWER = phrases(
    """interviewer, interviewers, enumerator, enumerators, enum, surveyor, fieldworker, enquêteur, enquêtrice,
    enqueteurs, encuestador, encuestadora, entrevistador, entrevistadora, inquiridor, intervistatore,
    rilevatore, ankieter, ankietera, интервьюер, интервьюера, anketör, pewawancara, 调查员, الباحث"""
)
SUPERVISOR = phrases("supervisor, superviseur, team, équipe, equipo, collector, agent")
# What may stand beside those words in the name of a column that says who asked the questions.
WHO = phrases(
    """id, name, names, code, num, number, no, nr, n, initials, gender, sex, org, organisation, organization,
    agency, team, details, info, of, the, s, select, enter, please, your, is, what, data, field, nom, prénom,
    du, de, l, la, del, do, da, o, a, nombre, nome, código, número, sexe, sexo, q, imię, имя, номер, код, фио,
    nama"""
)
STATUS_VALUES = phrases(
    """IP Address, Survey Preview, Survey Test, Imported, Spam, Offline, EX, normal, complete, completed,
    incomplete, partial, unverified, finished, started, in progress, disqualified, screened out, terminated,
    over quota, submitted, abandoned, approved, rejected, returned, timed out, true, false, completo,
    incompleto, parcial"""
)
CHANNELS = phrases("anonymous, preview, email, gl, qr, social, test, sms, smsinvite, offline")
TRIAL_ROWS = phrases("Survey Preview, Survey Test, preview, Spam")
LANGUAGE_CODE = re.compile(
    r"(?i)(?:ar|bg|ca|cs|da|de|el|en|es|et|eu|fa|fi|fr|gl|he|hi|hr|hu|id|it|ja|ko|lt|lv|ms|nb|nl|pl|pt|ro"
    r"|ru|sk|sl|sr|sv|sw|th|tr|uk|vi|zh)(?:[-_][a-z]{1,8}){0,2}"
)
RESPONSE_ID = re.compile(r"R_[A-Za-z\d]{12,17}")
MACHINE_VALUE = re.compile(
    r"""(?x) Mozilla/\d.* | (?:https?|android-app)://\S+ | (?:collect|uuid|ee\.[\w.]+|enketo[\w.]*):\S+
    | -?\d{1,3}\.\d{3,}[ ,]+-?\d{1,3}\.\d{3,}(?:[ ,]+-?[\d.]+){0,2} | (?:[\da-f]{1,4}:){3,7}[\da-f:]+
    | submitted_via_web | v[A-Za-z\d]{21}
    |(?:Windows|Android|iOS|MacOS).*(?:Desktop\ /\ Laptop|Phone\ /\ Tablet)"""
)
POSTCODE = re.compile(
    r"\b(?:zip|(?:zip|post) ?code|postal|postleitzahl|plz|cep|cap|pin ?code|kod pocztowy|индекс)\b"
)
SCREEN = re.compile(r"\d{3,4} ?x ?\d{3,4}")
QUIZ_SCORE = re.compile(r"\d+(?:[.,]\d+)? / \d+")
CONSENT = re.compile(
    r"\b(?:consent\w*|einwillig\w*|einverst\w*|toestemming|consenso|zgod[ae]|согласие|tcle"
    r"|attention(?: check| \d|$)|attn|attcheck|(?:agree|willing) to (?:participate|take part)"
    r"|(?:acept|aceit)\w* participar|accept\w* de participer)"
)
WEIGHT = re.compile(
    r"(?:survey|sampl(?:e|ing)|design|post ?strat\w*|final|person|household|hh|case|rak\w+|pop\w*|p|ps|an) ?"
    r"(?:weights?|wgt|wght|wt)(?: \w+)?|wtfinal|wtssall|dweight|pspwght|ponderador|ponderacion|ponderation"
    r"|pondera|gewichtung\w*|weegfactor|peso amostral|factor (?:de )?expansion|fexp"
)
PLAIN_WEIGHT = re.compile(r"(?:weights?|wt|wgt|wght|w|peso|poids|gewicht|waga|вес)(?: \w{1,8})?")
