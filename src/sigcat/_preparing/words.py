"""Words that mean the same in the common languages, and the form in which they are compared."""

import re
import unicodedata
from functools import lru_cache

_ACCENTS = re.compile("[\u0300-\u036f\u064b-\u0652'’`´]")
_LETTERS = str.maketrans({"ł": "l", "ı": "i", "ø": "o", "đ": "d"})
_TOKEN = re.compile(r"(?:[^\W_]|[\u0900-\u0dff\u0e31-\u0e4e])+")
_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])")


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Lower case, without accents or punctuation: `Don’t know.` is `dont know`. Bare punctuation stays."""
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold())).translate(_LETTERS)
    return " ".join(_TOKEN.findall(unicodedata.normalize("NFC", bare))) or text


def name_words(name: str) -> list[str]:
    """`startDate_2` is `start`, `date` and `2`."""
    return folded(_JOINT.sub(" ", name)).split()


def phrases(text: str) -> frozenset[str]:
    """A vocabulary written as a list with commas."""
    return frozenset(folded(phrase.strip()) for phrase in text.split(",") if phrase.strip())


YES = phrases(
    """yes, y, true, t, 1, sí, sim, oui, ja, tak, да, так, evet, ya, ano, igen, kyllä, da, ναι, có, はい, 是,
    예, 네, نعم, כן, ใช่, wahr, vrai, verdadero"""
)
NO = phrases(
    """no, n, false, f, 0, não, non, nein, nee, nej, nei, nie, нет, ні, hayır, tidak, ne, nem, ei, nu, όχι,
    không, いいえ, 否, 아니오, 아니요, لا, לא, ไม่, falsch, faux, falso"""
)
TICKED = phrases(
    """x, ✓, ✔, on, checked, selected, ticked, quoted, mentioned, gewählt, ausgewählt, genannt, seleccionado,
    marcado, selecionado, sélectionné, coché, selezionato, geselecteerd, выбрано, 选中"""
)
UNTICKED = phrases(
    """unchecked, not checked, not selected, unselected, not ticked, not quoted, not mentioned, nicht gewählt,
    nicht ausgewählt, nicht genannt, no seleccionado, no marcado, não selecionado, non sélectionné, non coché,
    non selezionato, niet geselecteerd, не выбрано, 未选中"""
)
DECLINED = phrases(
    """no answer, not answered, no response, unanswered, not asked, not shown, not displayed,
    question skipped, prefer not to say, prefer not to answer, prefer not to respond, prefer not to disclose,
    prefer not answer, I prefer not to say, I prefer not to answer, I'd rather not say,
    I would rather not say, rather not say, decline to answer, declined to answer, decline to state,
    refuse to answer, refused to answer, I don't want to answer, I do not wish to answer, keine Angabe,
    keine Antwort, k. A., nicht beantwortet, möchte ich nicht sagen, möchte ich nicht angeben, sans réponse,
    pas de réponse, non réponse, je préfère ne pas répondre, je ne souhaite pas répondre,
    ne souhaite pas répondre, ne se prononce pas, je préfère ne pas le dire, sin respuesta, no contesta,
    no responde, prefiero no decirlo, prefiero no decir, prefiero no responder, prefiero no contestar,
    sem resposta, não respondeu, prefiro não dizer, prefiro não responder, prefiro não informar,
    nessuna risposta, non risponde, preferisco non rispondere, preferisco non dirlo,
    preferisco non specificare, preferisco non dichiarare, geen antwoord, zeg ik liever niet,
    wil ik niet zeggen, brak odpowiedzi, odmowa odpowiedzi, wolę nie podawać, нет ответа, отказ от ответа,
    предпочитаю не отвечать, предпочитаю не указывать, belirtmek istemiyorum, cevap yok, tidak menjawab,
    inget svar, vill inte svara, 無回答, 回答しない, 拒绝回答, 不愿透露, 무응답, (跳过)"""
)
# Real answers in a column of loans or deliveries, so they count only where several columns hold them.
PERHAPS_DECLINED = phrases("refused, refusal, declined, skipped, missing, inapplicable, refus, verweigert")
DONT_KNOW = phrases(
    """don't know, do not know, dk, not sure, unsure, no opinion, can't say, cannot say, hard to say, unknown,
    unfamiliar, no experience, not applicable, does not apply, doesn't apply, n/a, don't remember, weiß nicht,
    weiß ich nicht, weiß es nicht, nicht beurteilen, sais pas, sait pas, nsp, sans avis, sans opinion,
    non concerné, no sé, no lo sé, no sabe, ns/nc, ns/nr, no aplica, não sei, não sabe, não se aplica, non so,
    non lo so, weet niet, weet ik niet, weet het niet, geen mening, nvt, nie wiem, trudno powiedzieć,
    nie mam zdania, nie dotyczy, не знаю, затрудняюсь ответить, важко відповісти, bilmiyorum, fikrim yok,
    tidak tahu, vet inte, vet ikke, ved ikke, en osaa sanoa, nevím, わからない, 分からない, 不知道, 不清楚,
    모름, لا أعرف"""
)
OTHER = phrases(
    """other, others, oth, otro, otra, otros, otras, outro, outra, outros, outras, autre, autres, sonstiges,
    sonstige, andere, anderes, anders, altro, altra, inne, inny, inna, другое, другой, інше, diğer, lainnya,
    annat, annet, andet, muu, jiné, egyéb, khác, その他, 其他, 기타, أخرى"""
)
IF = phrases("if, si, se, falls, wenn, indien, jeśli, если")
COMMENT = phrases(
    """comment, comments, specify, specified, text, txt, remarks, commentaire, commentaires, précisez,
    préciser, comentario, comentarios, especifique, especificar, kommentar, kommentare, anmerkungen, commento,
    commenti, specificare, opmerking, opmerkingen, namelijk, komentarz, uwagi, комментарий, yorum"""
)
OPEN_QUESTION = re.compile(
    r"\b(?:comm?ent(?:s|aires?|arios?|i)|comment$|kommentar\w*|komentarz\w*|комментари\w*|remar(?:k|que)s"
    r"|sugg?est(?:ions|oes)|sugerencias?|suggerimenti|anmerkung\w*|opmerking\w*|uwagi|пожелани\w*|saran"
    r"|observa(?:ciones|coes)|anything else|own words|please (?:explain|elaborate)|(?:free|open) text"
    r"|feedback$|notes$|enter your e ?mail|свободны. ответ)\b|自由記述|意见或建议"
)
# What people type when they have nothing to say.
NOTHING = (NO - {"0", "f", "n"}) | phrases(
    """none, nothing, nope, nil, na, n/a, no comment, no comments, not really, no thanks, thanks, thank you,
    ok, all good, -, --, ---, ., .., ..., /, nada, ninguno, ninguna, nenhum, nenhuma, gracias, rien, aucun,
    aucune, ras, merci, nichts, keine, danke, niente, nessuno, nulla, geen, niets, brak, nic, ничего, yok,
    tidak ada, なし, 特になし, 无, 没有, 없음"""
)
