"""The words from which rating scales are built, each with its place on the scale."""

import re

from sigcat._preparing.words import phrases

_UNSPACED = re.compile("[\u3040-\u9fff\uac00-\ud7af]")


class Vocabulary:
    """Phrases with values, found in folded text. A phrase that ends in `*` is the start of a word."""

    def __init__(self, table: dict[float, str]) -> None:
        entries = [
            (phrase, value, text.strip().endswith("*"))
            for value, texts in table.items()
            for text in texts.split(",")
            for phrase in phrases(text)
        ]
        self._values = {phrase: value for phrase, value, _ in entries}
        self._entries = sorted(entries, key=lambda entry: -len(entry[0]))
        self._pattern: re.Pattern[str] | None = None

    def take(self, text: str) -> tuple[float | None, str]:
        """The value of the first phrase in `text`, and the text without it."""
        if self._pattern is None:
            self._pattern = re.compile(
                "|".join(_pattern(phrase, is_stem) for phrase, _, is_stem in self._entries)
            )
        match = self._pattern.search(text)
        if not match:
            return None, text
        after = text[match.end() :]
        after = after if _UNSPACED.search(match[0]) else after.partition(" ")[2]
        return self._values[match[0]], f"{text[: match.start()]} {after}".strip()

    def value(self, text: str) -> float | None:
        return self.take(text)[0]


def _pattern(phrase: str, is_stem: bool) -> str:
    return phrase if _UNSPACED.search(phrase) else rf"\b{phrase}" + ("" if is_stem else r"\b")


NEUTRAL = Vocabulary(
    {
        0: """neither, neutr*, nötr, nijaki*, undecided, uncertain, indifferent*, indiferente, indecis*, ni,
        nem, weder, teils, unentschieden, noch, ani, ни, нейтральн*, kararsızım, netral, ragu, varken,
        hverken, average, fair, regular, moyen*, mittel*, medium, medio, media, middle, okay, ok, so so,
        acceptable, adequate, aceptable, razoável, passable, befriedigend, gemiddeld, średni*, przeciętn*,
        средн*, удовлетворительн*, orta, about the same, same, no change, igual, just right, about right,
        maybe, tal vez, talvez, vielleicht, peut-être, forse, might or might not, どちらとも, どちらでも,
        普通, 一般, 中立, 보통, محايد"""
    }
)
# Strengths below 0 turn the meaning round, as `not very` does.
STRENGTH = Vocabulary(
    {
        -3: """not at all, nada, para nada, pas du tout, gar nicht, überhaupt nicht, per niente, per nulla,
        helemaal niet, wcale nie, совсем не, hiç, inte alls, 全く, まったく, 전혀""",
        -0.6: """not very, less, not too, not so, not really, not that, no muy, não muito, pas très,
        pas vraiment, nicht so, nicht sehr, non molto, niet zo, niezbyt, не очень, poco, pouco, peu, wenig,
        weniger, kaum, weinig, mało, мало, kurang, あまり, 不太, 별로""",
        0.3: """slightly, a little, a bit, mildly, un poco, um pouco, un peu, ein wenig, un po, ligeramente,
        немного""",
        0.6: """somewhat, rather, tend to, partly, partially, probably, algo, más bien, parcialmente,
        probablemente, provavelmente, plutôt, probablement, eher, etwas, teilweise, abbastanza, piuttosto,
        enigszins, eerder, raczej, скорее, частично, kısmen, agak, delvis, やや, どちらかといえば, 有点, 比较,
        약간, 다소""",
        0.7: """moderately, fairly, mostly, moderadamente, medianamente, modérément, assez, mäßig, redelijk,
        tamelijk, umiarkowanie, умеренно, cukup, ganska""",
        1.5: "quite, bastante, ziemlich, довольно, oldukça",
        2: """very, highly, much, really, muy, muito, très, sehr, molto, zeer, heel, erg, bardzo, очень, дуже,
        çok, sangat, mycket, meget, velmi, とても, 很, جدا""",
        3: """extremely, strongly, totally, completely, fully, entirely, absolutely, definitely, totalmente,
        completamente, extremadamente, extremamente, fortemente, plenamente, definitivamente, tout à fait,
        totalement, extrêmement, fortement, complètement, certainement, voll und ganz, voll, völlig,
        vollkommen, äußerst, stark, del tutto, estremamente, assolutamente, decisamente, helemaal, volledig,
        zdecydowanie, całkowicie, полностью, совершенно, абсолютно, крайне, повністю, kesinlikle, tamamen,
        helt, rozhodně, 非常, 完全, 매우, بشدة""",
    }
)
NEGATION = Vocabulary(
    {
        -1: """not, dont, no, não, pas, non, nicht, niet, nie, не, tidak, değil, inte, ikke, 不, ない, 않,
        아니, غير, لا"""
    }
)
POLARITY = Vocabulary(
    {
        4: """excellent*, excelente*, eccellente, ottim*, ótim*, ausgezeichnet, hervorragend, uitstekend,
        отличн*""",
        1: """agree, de acuerdo, concordo, daccord, daccordo, stimme, trifft, eens, zgadzam, соглас*, згод*,
        katılıyorum, setuju, instämmer, enig, souhlasím, satisf*, zufrieden, soddisf*, tevreden, zadowol*,
        удовлетвор*, memnun*, likely, probable, wahrscheinlich, favorabl*, favourabl*, important*, wichtig,
        good, bueno, buena, bien, bom, boa, bon, bonne, gut, buon*, goed, dobr*, хорош*, iyi, baik, bra, easy,
        fácil, facile, leicht, einfach, makkelijk, łatw*, легко, high, alto, alta, élevé*, hoch, hoog, wysok*,
        высок*, positi*, положительн*, better, mejor, melhor, besser, support, approve, like, true, yes, sí,
        sim, oui, ja, tak, да, above, too much, 同意, 满意, 満足, そう思う, موافق, أوافق""",
        -1: """disagree, desacuerdo, discordo, désaccord, disaccordo, lehne, oneens, несоглас*, katılmıyorum,
        uenig, nesouhlasím, dissatisf*, unsatisf*, insatisf*, unzufrieden, insoddisf*, ontevreden,
        niezadowol*, неудовлетвор*, unlikely, improbable, unwahrscheinlich, unfavorabl*, unfavourabl*,
        unimportant, unwichtig, bad, poor, malo, mala, mal, ruim, mau, mauvais*, schlecht, scars*, cattiv*,
        slecht, zły, zła, źle, плох*, kötü, buruk, dålig*, difficult, hard, difícil, difficile, schwer,
        schwierig, moeilijk, trudn*, сложно, low, bajo, baja, baixo, baixa, faible, niedrig, gering, laag,
        nisk*, низк*, negati*, отрицательн*, worse, peor, pior, schlechter, oppose, disapprove, dislike,
        false, untrue, below, too little, そう思わない""",
        -4: "terrible, awful, pésim*, péssim*, pessim*, ужасн*",
    }
)
FREQUENCY = Vocabulary(
    {
        0: """never, nunca, jamais, nie, niemals, mai, nooit, nigdy, никогда, ніколи, hiçbir zaman, asla,
        tidak pernah, aldrig, aldri, nikdy, 从不""",
        1: """almost never, hardly ever, very rarely, casi nunca, quase nunca, presque jamais, fast nie,
        sehr selten, quasi mai, bijna nooit, bardzo rzadko, очень редко, muy rara vez""",
        2: """rarely, seldom, rara vez, raras veces, pocas veces, raramente, rarement, selten, zelden, rzadko,
        редко, рідко, nadiren, jarang, sällan, 很少""",
        3: """occasionally, once in a while, ocasionalmente, de vez en cuando, occasionnellement,
        gelegentlich, af en toe, 偶尔, たまに""",
        4: """sometimes, some of the time, a veces, algunas veces, às vezes, parfois, quelquefois, manchmal,
        a volte, qualche volta, talvolta, soms, czasami, czasem, иногда, іноді, bazen, kadang, ibland, 有时,
        時々""",
        5: "half the time, half of the time, regularly, regularmente, régulièrement, regelmäßig, regelmatig",
        6: """often, frequently, a menudo, frecuentemente, con frecuencia, muchas veces, frequentemente,
        muitas vezes, souvent, oft, häufig, spesso, vaak, często, часто, sık sık, sıklıkla, sering, ofta,
        经常""",
        7: """usually, very often, very frequently, most of the time, generalmente, muy a menudo,
        muy frecuentemente, très souvent, sehr oft, sehr häufig, meistens, molto spesso, meestal,
        bardzo często, очень часто""",
        8: """almost always, casi siempre, quase sempre, presque toujours, fast immer, quasi sempre,
        почти всегда""",
        9: """always, all the time, all of the time, siempre, sempre, toujours, immer, altijd, zawsze, всегда,
        завжди, her zaman, selalu, alltid, 总是, いつも""",
    }
)
AMOUNT = Vocabulary(
    {
        0: """not at all, none, none at all, nothing, nothing at all, nada, pas du tout, gar nicht,
        per niente, wcale""",
        1: "very little, muy poco, muito pouco, très peu, sehr wenig",
        2: "a little, little, only a little, not much, slightly, poco, pouco, peu, un peu, wenig, mało, мало",
        3: "some, somewhat, algo, etwas",
        4: "moderately, a moderate amount, a fair amount, regular, moyennement, mittel",
        5: "quite a bit, quite a lot, bastante, assez, ziemlich, abbastanza",
        6: "a lot, much, very, mucho, muito, beaucoup, viel, sehr, molto, dużo, много",
        7: "a great deal, very much, extremely, muchísimo, énormément, sehr viel, moltissimo",
    }
)
LEVEL = Vocabulary(
    {
        0: "none, no experience, sin experiencia, ninguno, nenhum, aucun, keine",
        1: """beginner, novice, basic, too little, too few, principiante, inicial, básico, iniciante,
        débutant, anfänger, начальный""",
        2: "intermediate, just right, about right, intermedio, intermediário, intermédiaire, средний",
        3: """advanced, too much, too many, avanzado, avançado, avancé, fortgeschritten*, avanzato,
        продвинутый""",
        4: "expert*, esperto, эксперт",
    }
)
# In days.
PERIOD = Vocabulary(
    {
        1 / 1440: "min, mins, minut*, минут*",
        1 / 24: """h, hr, hrs, hour*, hora, horas, heure*, stunde*, ora, ore, uur, godzin*, час, часа, часов,
        saat""",
        1: """day, days, daily, everyday, night, día, días, diari*, jour, jours, quotidien*, tag, tage,
        täglich, giorn*, dag, dagen, dagelijks, dzień, dni, dziennie, codziennie, день, дня, дней, ежедневно,
        gün""",
        7: """week*, seman*, semaine*, hebdo*, woche*, wöchentlich, settiman*, weken, wekelijks, tydzień,
        tygod*, недел*""",
        30: """month*, mes, meses, mensua*, mensal*, mois, mensuel*, monat*, mese, mesi, maand*, miesi*,
        месяц*""",
        365: """year*, yr, yrs, annual*, año, años, anual*, an, ans, année*, jahr*, jährlich, anno, anni,
        jaar, rok, roku, lat, lata, год, года, лет, yıl""",
    }
)
TIMES = Vocabulary(
    {
        1: """once, times, every, per, daily, weekly, monthly, yearly, annually, everyday, vez, veces, vezes,
        cada, todos, diari*, semanal*, mensual*, fois, tous, mal, einmal, täglich, wöchentlich, monatlich,
        volta, volte, ogni, keer, raz, razy, codziennie, раз, раза, ежедневно""",
        2: "twice, couple, zweimal",
        3: """few, several, multiple, varias, algunas, algumas, plusieurs, quelques, mehrmals, più, kilka,
        несколько""",
    }
)
MULTIPLE = Vocabulary(
    {
        1e3: "k, mil, mila, thousand, tys, тыс*, ribu, bin",
        1e4: "万",
        1e5: "lakh*",
        1e6: "million*, millón, millones, milhão, milhões, milion*, mio, mln, млн, juta",
    }
)
BOUND = Vocabulary(
    {
        -1: """less, fewer, inferior*, under, below, up to, younger, at most, before, within, menos, menor*,
        hasta, até, abaixo, moins, jusqua, unter, weniger, bis zu, meno, fino, sotto, minder, jonger, onder,
        poniżej, mniej, менее, меньше, младше, altı, kurang, 未満, 以下""",
        1: """more, supera, superior*, over, above, older, greater, at least, and up, after, más, mayor*,
        mais, acima, plus, über, mehr, älter, più, oltre, meer, ouder, boven, powyżej, więcej, ponad, более,
        больше, старше, свыше, üzeri, lebih, 以上""",
    }
)
NUMBER = Vocabulary(
    {
        0: """zero, none, no, never, ninguno, ninguna, nunca, nenhum*, aucun*, jamais, kein*, nie, nessun*,
        mai, geen, нет, ни одного, никогда""",
        1: "one, once, uno",
        2: "two, dos, dois, duas, deux, zwei, due, twee",
        3: "three, tres, trois, drei, tre, drie",
        4: "four, cuatro, quatro, quatre, vier, quattro",
        5: "five, cinco, cinq, fünf, cinque, vijf",
        6: "six, seis, sechs",
        10: "ten, diez, dez, dix, zehn",
    }
)
