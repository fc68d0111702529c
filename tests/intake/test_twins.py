"""A twin of each awkward input in cases/, with other headers and values. All are invented."""

import pytest

from castplan.errors import InputError
from tests.intake.reading import linked
from tests.support.shortcuts import read, statuses

# Rows are parted by " / ". The people are k, m, n and so on, and the answer has a letter for each:
# Unsuppressed, Suppressed, Negative, Died, Left, or ? for unknown.
LINKS = "from,to / k,m / m,n"
READ = {
    "wordings of a load": (
        "UUS",
        "code,serostatus,pVL / k,pos,Above upper limit / m,pos,Not suppressed / n,pos,below LOQ",
        LINKS,
    ),
    "more wordings": (
        "SSS",
        "id;hiv;vl / k;pos;Detected < 30 cp/mL / m;pos;HIV-1 RNA not detected / n;pos;<LLOD (20)",
        LINKS,
    ),
    "an unforeseen header of loads": (
        "SUN",
        "Client code,HIV result,Most recent HIV-1 RNA (Abbott) / k,pos,0 / m,pos,7100 / n,neg,",
        LINKS,
    ),
    "a sign in its own column": (
        "USN",
        "id,hiv,op,vl_value / k,pos,GT,1000 / m,pos,LT,400 / n,neg,,",
        LINKS,
    ),
    "words beside the figure": (
        "SUS",
        "id,hiv,VL qualitative,VL copies / k,pos,TND, / m,pos,Detected,6200 / n,pos,Detected,90",
        LINKS,
    ),
    "signs among words": (
        "USN",
        "id,hiv,qualifier,VL / k,pos,>,1000 / m,pos,TND, / n,neg,,",
        LINKS,
    ),
    "a load to date": ("SUN", "id,hiv,Last VL to date / k,pos,20 / m,pos,7100 / n,neg,", LINKS),
    "a test that was done": (
        "UN?",
        "id,HIV test,Finding / k,Done,Positive / m,Done,Negative / n,Not done,",
        LINKS,
    ),
    "an unknown disease in brackets": (
        "UNN",
        "id,Status (yaws),HIV result / k,neg,pos / m,pos,neg / n,pos,neg",
        LINKS,
    ),
    "a year of death": ("DUN", "id,hiv,Year of death / k,pos,2020 / m,pos, / n,neg,", LINKS),
    "codes for nobody": ("UNN", "id,hiv / k,pos / m,neg / n,neg", f"{LINKS} / k,99 / n,99 / n,0"),
    "lettered partners": (
        "NUU",
        "Index ID,Index status,Partner A ID,Partner A status,Partner B ID,Partner B status / "
        "m,pos,k,neg,n,pos",
    ),
    "an earlier and a later load": (
        "USS",
        "id,hiv,Repeat VL,Previous VL / k,pos,5000,<20 / m,pos,<20,80000 / n,pos,,40",
        LINKS,
    ),
    "two loads with their dates": (
        "SUN",
        "id,hiv,VL A,VL A date,VL B,VL B date / k,pos,40,2026-01-09,9000,2025-01-09 / "
        "m,pos,40,2024-01-09,9000,2025-01-09 / n,neg,,,,",
        LINKS,
    ),
    "another disease": (
        "NUN",
        "id,Result (HBsAg),Résultat sérologie VIH / k,positif,négatif / m,négatif,positif / "
        "n,positif,négatif",
        LINKS,
    ),
    "tested, not positive": (
        "NU?",
        "id,hiv_tested,rapid_test_result / k,1,NEG / m,1,POS / n,0,",
        LINKS,
    ),
    "a screening and its confirmation": (
        "NUN",
        "id,HIV screening,Confirmatory test / k,reactive,negative / m,reactive,positive / "
        "n,non-reactive,",
        LINKS,
    ),
    "plus and minus": ("NU?", "id;VIH / k;- / m;+ / n;", LINKS),
    "a row for each test": (
        "SNU",
        "Patient;Examen;Valeur;Date / k;Sérologie VIH;Positif;2024-01-01 / "
        "k;Charge virale;<40;2025-01-01 / k;CD4;1200;2025-02-01 / m;Sérologie VIH;Négatif;"
        "2025-01-01 / m;Hépatite B;Positif;2025-03-01 / n;Charge virale;52000;2025-01-01",
        LINKS,
    ),
    "diseases that are not tests": (
        "UUN",
        "id,status,entry point / k,pos,TB / m,pos,HIV clinic / n,neg,STI",
        LINKS,
    ),
    "a column of diseases": (
        "UNN",
        "id,disease,status / k,HIV,pos / k,TB,neg / m,HIV,neg / m,TB,pos / n,HIV,neg",
        LINKS,
    ),
    "deleted rows": (
        "USN",
        "id,hiv,vl,date,deleted_at / k,pos,9000,2025-01-01, / k,pos,90,2025-01-02,2025-01-03 / "
        "m,pos,TND,2025-01-01, / n,neg,,2025-01-01,",
        LINKS,
    ),
    "rows entered in error": (
        "NUN",
        "id,hiv,record_state / k,pos,entered-in-error / k,neg,final / m,pos,final / n,neg,final",
        LINKS,
    ),
    "a row key": (
        "SUN",
        "person_id,hiv / k,pos / m,pos / n,neg",
        "ID,client_id,vl / 1,k,<20 / 2,m,4000",
        LINKS,
    ),
    "placeholders": (
        "UNN",
        "id,hiv / k,pos / m,neg / n,neg",
        "from,to / k,m / m,n / k,Inconnu / n,Inconnu / k,not known / m,999 / n,999",
    ),
    "several ids in a cell": ("UNN", "id,hiv / k,pos / m,neg / n,neg", "from,to / m,k|n"),
    "deaths": (
        "DUN",
        "id,hiv,Date of death / k,pos,2020-04-01 / m,pos, / n,neg,",
        LINKS,
    ),
    "alive or not": ("DUN", "id,hiv,Alive? / k,pos,no / m,pos,yes / n,neg,yes", LINKS),
    "an outcome of something else": (
        "UNN",
        "id,hiv,Outcome / k,pos,Linked to care / m,neg,Phoned twice / n,neg,Left a message",
        LINKS,
    ),
    "unsuppressed, yes or no": (
        "USN",
        "id,hiv,Unsuppressed / k,pos,yes / m,pos,no / n,neg,",
        LINKS,
    ),
    "month names": (
        "SUN",
        "id;hiv;vl;vl date / k;pos;9000;3 enero 2026 / k;pos;40;2 de abril de 2026 / "
        "m;pos;40;9 juil. 2025 / m;pos;9000;1 dez 2025 / n;neg;;",
        LINKS,
    ),
    "a load with no prefix, at the far end": (
        "SNU",
        "Index code,Partner code,Index result,Partner result,Last VL / k,m,pos,neg,TND / "
        "n,m,pos,neg,3000",
    ),
    "the contact's own load": (
        "USU",
        "Index ID,Index status,Index VL,Contact ID,Contact status,Viral load / "
        "k,pos,9000,m,pos,<20 / n,pos,9000,m,pos,<20",
    ),
    "two blocks with the same headers": (
        "SNU",
        "ID,HIV status,Viral load,ID,HIV status / k,pos,<20,m,neg / n,pos,5000,m,neg",
    ),
    "a register with a row for each test": (
        "UNU",
        "Index ID,Index status,Contact ID,Test,Result / k,pos,m,HIV,neg / n,pos,m,Syphilis,pos",
    ),
    "partners before the id": ("NUN", "partners,hiv,id / k;n,pos,m / ,neg,k / ,neg,n"),
    "ends that are numbered": ("UNU", "id1,id2,hiv1,hiv2 / k,m,1,0 / n,m,1,0"),
    "a newer result": (
        "UUU",
        "Index ID,Index status,Partner ID,Partner previous HIV result,Partner result today / "
        "k,pos,m,neg,pos / n,pos,m,neg,",
    ),
    "partners side by side": (
        "NUU",
        "Client ID,HIV status,First contact,Second contact ID,First contact result,"
        "Second contact result / m,pos,k,n,neg,pos",
    ),
    "blocks side by side": (
        "NUU",
        "Index no,Index result,Contact ID,Result,Contact ID,Result / m,pos,k,neg,n,pos",
    ),
    "a list that names each one's index client": (
        "NUN",
        "Client ID,HIV result,Index client ID / m,pos, / k,neg,m / n,neg,m",
    ),
}
# Each with the option that its question names.
ASKED = {
    "a code for a missing load": ("viral_loads", "id,hiv,vl / k,pos,9999999 / m,pos,40", LINKS),
    "an unreadable load": ("viral_loads", "id,hiv,vl / k,pos,see notes / m,pos,40", LINKS),
    "an error for a load": ("viral_loads", "id,hiv,vl / k,pos,#REF! / m,pos,40", LINKS),
    "an error for a status": ("statuses", "id,hiv / k,#VALUE! / m,pos", LINKS),
    "logarithms among copies": ("columns", "id;hiv;vl / k;pos;3,9 / m;pos;25000", LINKS),
    "results in an unknown language": ("columns", "id,hiv,Kipimo / k,neg,pos / m,neg,neg", LINKS),
    "loads in an unknown language": ("columns", "id,hiv,Wingi / k,pos,<50 / m,pos,8000", LINKS),
    "only an unknown disease": ("columns", "id,Result (yaws) / k,neg / m,pos", LINKS),
    "figures that only positives have": ("columns", "id,hiv,Wingi / k,pos,400 / m,neg,", LINKS),
    "a flag that may void a row": (
        "columns",
        "id,hiv,vl,retired / k,pos,9000,0 / k,pos,90,1 / m,neg,,0",
        LINKS,
    ),
    "a death among remarks": (
        "columns",
        "id,hiv,Notes / k,pos,died 2020 / m,neg,a / n,neg,b",
        LINKS,
    ),
    "tests known by codes": (
        "tests",
        "id,test,result / k,55277-8,neg / k,20507-0,pos / m,55277-8,neg",
        LINKS,
    ),
    "one id with two coded sexes": ("trust_ids", "id,sex,hiv / k,1,pos / k,2,pos", LINKS),
    "only whether tested": ("columns", "id,HIV test / k,Yes / m,No", LINKS),
    "a test with no name of its own": (
        "tests",
        "id,test,result / k,Duo,reactive / m,Syphilis,reactive / n,HIV,negative",
        LINKS,
    ),
    "one id at two sites": (
        "trust_ids",
        "Clinic,id,gender,hiv / A,k,Female,pos / B,k,Male,pos / A,m,Male,neg",
        LINKS,
    ),
    "numbers that recur at each site": (
        "trust_ids",
        "site,id,hiv / A,1,pos / A,2,neg / B,1,pos / B,2,neg",
        "from,to / 1,2",
    ),
    "a load that could be either's": (
        "columns",
        "Index ID,Contact ID,Index status,Contact status,VL / k,m,pos,pos,40 / n,p,pos,pos,9000",
    ),
    "a second partner with no id": (
        "columns",
        "Index ID,Index status,Partner ID,Partner result,Partner 2 result / k,pos,m,neg,pos",
    ),
    "more ids in a register": (
        "columns",
        "Index ID,Index status,Contact ID,Contact status,Mwingine / A1,pos,B1,neg,B2",
    ),
}


def files_of(tables):
    return {f"{place}.csv": text.replace(" / ", "\n") for place, text in enumerate(tables)}


@pytest.mark.parametrize("twin", READ.values(), ids=READ)
def test_a_twin_is_read_rightly(twin):
    answer, *tables = twin

    network = read(files_of(tables))

    letters = ["?" if s == "unknown" else s[0].upper() for s in statuses(network).values()]
    assert ("".join(letters), linked(network)) == (answer, ["k~m", "m~n"])


@pytest.mark.parametrize("twin", ASKED.values(), ids=ASKED)
def test_a_twin_that_can_be_read_two_ways_is_asked_about(twin):
    option, *tables = twin

    with pytest.raises(InputError) as question:
        read(files_of(tables))

    assert question.value.field == option


@pytest.mark.parametrize("header", ["person_id", "patient", "MRN"])
def test_a_row_key_is_not_the_id_even_where_both_are_small_numbers(header):
    tables = (
        "id,hiv / 1,pos / 2,pos / 3,pos",
        f"id,{header},vl / 1,3,<20 / 2,1,45000",
        "from,to / 1,2",
    )

    found = statuses(read(files_of(tables)))

    assert found == {"1": "unsuppressed", "2": "unsuppressed", "3": "suppressed"}
