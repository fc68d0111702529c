"""Ten invented clinics' files, each written as that clinic would, with the right reading."""
# ruff: noqa: E501

import pytest

from tests.intake.reading import linked, sorted_by_status
from tests.support.shortcuts import read

# For each: its files, the people of each status, and the contacts.
CLINICS = {
    "a Kenyan partner-notification register": (
        {
            "pns.csv": """S/No,Date of elicitation,Index CCC No,Index client name,Sex,Age,HIV status,Most recent VL (cp/ml),Date VL taken,Contact code,Contact name,Sex,Age,Relationship to index,IPV screening done,Knowledge of HIV status,HTS result,Date tested
1,03/02/2026,13939-00112,Invented One,F,31,Pos,LDL,14/01/2026,PN/001,Invented Two,M,36,Spouse,Yes,Unknown,Neg,17/02/2026
2,03/02/2026,13939-00112,Invented One,F,31,Pos,LDL,14/01/2026,PN/002,Invented Three,F,6,Child,Yes,Unknown,Neg,17/02/2026
3,09/02/2026,13939-00140,Invented Four,M,44,Pos,"23,400",22/12/2025,PN/003,Invented Five,F,29,Sexual partner,Yes,Unknown,Pos,20/02/2026
4,09/02/2026,13939-00140,Invented Four,M,44,Pos,"23,400",22/12/2025,PN/004,Invented Six,F,40,Spouse,Yes,Known positive,,
5,16/02/2026,13939-00177,Invented Seven,F,22,Pos,Not due,,PN/005,Invented Eight,M,27,Sexual partner,No,Unknown,Declined,"""
        },
        {
            "suppressed": "13939-00112",
            "unsuppressed": "13939-00140 13939-00177 PN/003 PN/004",
            "negative": "PN/001 PN/002",
            "unknown": "PN/005",
        },
        5,
    ),
    "an Ivorian register, in French": (
        {
            "registre.csv": """Registre de dépistage index;;;;;;;;;
N° d'ordre;Code du sujet index;Statut VIH;Dernière charge virale (copies/ml);Date du prélèvement;Code du sujet contact;Sexe du contact;Lien avec le cas index;Résultat du test VIH;Date du dépistage
1;AB-101;Positif;Indétectable;12 févr. 2026;SC-01;F;Conjointe;Négatif;3 mars 2026
2;AB-101;Positif;Indétectable;12 févr. 2026;SC-02;M;Enfant biologique;Négatif;3 mars 2026
3;AB-102;Positif;48 200;1er août 2025;SC-03;M;Partenaire occasionnel;Positif;9 avril 2026
4;AB-103;Positif;Inférieure à 40;5 déc. 2025;SC-04;F;Conjointe;Non fait;"""
        },
        {
            "suppressed": "AB-101 AB-103",
            "unsuppressed": "AB-102 SC-03",
            "negative": "SC-01 SC-02",
            "unknown": "SC-04",
        },
        4,
    ),
    "a Mozambican clinic's two lists, in Portuguese": (
        {
            "pacientes.csv": """Código do paciente;Unidade sanitária;Sexo;Resultado do teste de HIV;Última carga viral;Data da colheita;Estado de permanência
M01;Matola;F;Positivo;Indetectável;3 de março de 2026;Activo
M02;Matola;M;Positivo;15.300;9 de janeiro de 2026;Activo
M03;Boane;M;Positivo;88.000;2 de maio de 2024;Óbito
M04;Boane;F;Negativo;;;
M05;Boane;F;Não testado;;;""",
            "contactos.csv": """Código do caso índice;Código do contacto;Parentesco
M01;M04;Parceira
M02;M05;Esposa
M03;M04;Parceira""",
        },
        {
            "suppressed": "M01",
            "unsuppressed": "M02",
            "died": "M03",
            "negative": "M04",
            "unknown": "M05",
        },
        3,
    ),
    "a Peruvian sheet with partners side by side, in Spanish": (
        {
            "parejas.csv": """Código del caso índice,Diagnóstico VIH,Carga viral actual,Código pareja 1,Resultado pareja 1,Código pareja 2,Resultado pareja 2,Código pareja 3,Resultado pareja 3
L-01,Reactivo,No detectable,Q-11,No reactivo,Q-12,Reactivo,,
L-02,Reactivo,73000,Q-13,Pendiente,,,,
L-03,Reactivo,1200,Q-11,No reactivo,Q-14,No reactivo,Q-15,No reactivo"""
        },
        {
            "suppressed": "L-01",
            "unsuppressed": "L-02 L-03 Q-12",
            "negative": "Q-11 Q-14 Q-15",
            "unknown": "Q-13",
        },
        6,
    ),
    "a medical record's table of observations": (
        {
            "obs.csv": """obs_id,person_id,concept_name,obs_datetime,value_coded,value_numeric,voided
9001,501,HIV test result,2024-03-01 09:10:00,Positive,,0
9002,501,HIV viral load,2025-03-01 09:10:00,,45000,0
9003,501,HIV viral load,2026-01-11 10:00:00,,30,0
9004,501,CD4 count,2026-01-11 10:00:00,,1450,0
9005,502,HIV test result,2025-06-01 11:00:00,Positive,,0
9006,502,HIV viral load,2025-12-02 11:00:00,,8200,0
9007,502,HIV viral load,2025-12-03 11:00:00,,82,1
9008,503,HIV test result,2025-07-01 08:00:00,Negative,,0
9009,503,Weight (kg),2025-07-01 08:00:00,,61,0""",
            "relationship.csv": """relationship_id,person_a,person_b,relationship,voided
1,501,503,Partner,0
2,502,503,Partner,0
3,501,502,Partner,1""",
        },
        {"suppressed": "501", "unsuppressed": "502", "negative": "503"},
        2,
    ),
    "a county's partner services, with a laboratory's feed": (
        {
            "cases.csv": """STATENO,Current gender,HIV dx status,Vital status
S1001,Male,Previous positive,Alive
S1002,Male,New positive,Alive
S1003,Female,Negative,Alive
S1004,Male,Previous positive,Dead""",
            "labs.csv": """STATENO,Test name,Result comparator,Result,Units,Collection date,Result status
S1001,HIV-1 RNA quant,<,20,copies/mL,11/14/2025,Final
S1002,HIV-1 RNA quant,=,4.6,log copies/mL,12/02/2025,Final
S1002,RPR,,Reactive,,12/02/2025,Final
S1003,RPR,,Reactive,,12/20/2025,Final""",
            "partners.csv": "Original patient ID,Partner ID\nS1001,S1003\nS1002,S1003\nS1002,S1004",
        },
        {"suppressed": "S1001", "unsuppressed": "S1002", "negative": "S1003", "died": "S1004"},
        3,
    ),
    "a drop-in centre's one list": (
        {
            "clients.csv": """UIC,Hotspot,Typology,Ever tested for HIV,Last HIV result,On ART,VL suppressed?,Currently on PrEP,Partner UICs
KA01,Bus park,FSW,Yes,Reactive,Yes,Yes,No,KA03; KA04
KA02,Bus park,MSM,Yes,Reactive,No,No,No,KA04
KA03,Market,Client,Yes,Non-reactive,No,,Yes,
KA04,Market,Client,No,,No,,No,Unknown"""
        },
        {"suppressed": "KA01", "unsuppressed": "KA02", "negative": "KA03", "unknown": "KA04"},
        3,
    ),
    "a Nigerian line list and its contacts": (
        {
            "radet.csv": """S/N,LGA,Facility Name,Patient ID,Hospital Number,Sex,Current Age,ART Start Date,HIV Status,Baseline Viral Load,Current Viral Load (c/ml),Date of Current Viral Load,Viral Load Indication,Current ART Status
1,Ikeja,General,LA-0001,H44120,Female,34,2019-04-02,Positive,120000,20,2025-11-03,Routine,Active
2,Ikeja,General,LA-0002,H44187,Male,41,2021-06-20,Positive,300,56000,2025-10-09,Targeted,IIT
3,Epe,Cottage,LA-0003,H50021,Male,29,2018-01-15,Positive,9000,7000,2023-02-01,Routine,Transferred Out""",
            "ict.csv": """Index Patient ID,Partner ID,Sex,Age,Relationship,Test Result
LA-0001,PT-01,Male,38,Spouse,Negative
LA-0002,PT-02,Female,33,Spouse,Positive
LA-0002,PT-03,Female,25,Casual partner,Negative
LA-0003,PT-04,Female,27,Spouse,Not tested""",
        },
        {
            "suppressed": "LA-0001",
            "unsuppressed": "LA-0002 PT-02",
            "left": "LA-0003",
            "negative": "PT-01 PT-03",
            "unknown": "PT-04",
        },
        4,
    ),
    "a Malawian register that puts the contact first": (
        {
            "ict.csv": """Contact's ID,Age,Gender,Final result,Index client's ART number,Index HIV status,Latest VL result,Village health post
C-01,25,F,Negative,ZA-771,Positive,<839,Post A
C-02,31,F,Positive,ZA-771,Positive,<839,Post A
C-03,45,M,Negative,ZA-802,Positive,10450,Post B
C-04,19,M,Inconclusive,ZA-802,Positive,10450,Post B
C-05,52,F,Negative,ZA-913,Positive,Sample rejected,Post A"""
        },
        {
            "suppressed": "ZA-771",
            "unsuppressed": "C-02 ZA-802 ZA-913",
            "negative": "C-01 C-03 C-05",
            "unknown": "C-04",
        },
        5,
    ),
    "a statistician's extract": (
        {
            "dyads.csv": """egoid,alterid,ego_hivstat,alter_hivstat,ego_lastvl_log10,alter_female,reltype,ongoing
101,201,1,0,1.3,1,main partner,1
101,202,1,1,1.3,0,casual partner,1
102,203,1,0,4.8,1,casual partner,1
103,204,1,NA,3.4,1,main partner,1"""
        },
        {
            "suppressed": "101",
            "unsuppressed": "102 103 202",
            "negative": "201 203",
            "unknown": "204",
        },
        4,
    ),
}


@pytest.mark.parametrize(("files", "people", "contacts"), CLINICS.values(), ids=CLINICS)
def test_a_clinics_files_need_no_question(files, people, contacts):
    network = read(files)

    assert sorted_by_status(network) == people
    assert len(linked(network)) == contacts
    assert "Invented" not in str([cells.values for cells in network.attributes.values()])
