"""What headers speak of, and the words for it in English, French, Portuguese and Spanish."""

from enum import Enum, auto


class Topic(Enum):
    INDEX = auto()
    PARTNER = auto()
    PERSON = auto()
    RELATIVE = auto()
    ID = auto()
    NUMBER = auto()  # an id, a serial number or a count
    ROW = auto()
    COUNT = auto()
    HIV = auto()
    OTHER_TEST = auto()
    TEST = auto()
    RESULT = auto()
    POSITIVE = auto()
    NEGATIVE = auto()
    DIAGNOSIS = auto()
    LOAD = auto()
    LOG = auto()
    UNIT = auto()
    SUPPRESSED = auto()
    UNSUPPRESSED = auto()
    SAMPLE = auto()
    DATE = auto()
    OTHER_EVENT = auto()
    EARLIER = auto()
    LATER = auto()
    FINAL = auto()
    PREP = auto()
    VIOLENCE = auto()
    REFUSED = auto()
    CONSENT = auto()
    CONTACTING = auto()
    CARE = auto()
    OUTCOME = auto()
    DIED = auto()
    ALIVE = auto()
    LEFT = auto()
    ENDED = auto()
    ONGOING = auto()
    VOIDED = auto()
    SET_ASIDE = auto()  # perhaps of a record, perhaps of a person
    VALID = auto()
    TIE = auto()
    TYPE = auto()
    SEX = auto()
    AGE = auto()
    SITE = auto()
    QUANTITY = auto()
    YEAR = auto()
    FILLER = auto()


# Phrases are written without their spaces, and every word without its accents.
_WORDS = {
    Topic.INDEX: "index indice indexcase casindex source ego ic",
    Topic.PARTNER: """contact contacts partner partners target alter partenaire partenaires contato
        contatos contacto contactos parceiro parceira parceiros pareja parejas spouse conjoint
        conjuge conyuge""",
    Topic.PERSON: """person patient client participant respondent subject case cas caso personne
        pessoa persona paciente participante cliente utente usuario beneficiary individual member
        pt unique study mrn""",
    Topic.RELATIVE: "mother maternal father child infant baby mere enfant mae madre",
    Topic.ID: "id ids uid uuid uic code codes codigo identifier identifiant identificador ref nid",
    Topic.NUMBER: "no n nr num number numero nro",
    Topic.ROW: """row line serial sn sno sl sr seq order ordre ordem orden ligne linha fila record
        entry registro registo enregistrement key""",
    Topic.COUNT: "numberof noof numof nombrede nb howmany total times since depuis",
    Topic.HIV: """hiv hiv1 hiv12 vih vih1 vvu sida aids hts htc plhiv pvvih sero serostatus serology
        serologie serologique serologia serologico sorologia sorologico вич""",
    Topic.OTHER_TEST: """syphilis syph sifilis rpr vdrl tpha hepatitis hepatite hep hbv hcv hbsag
        vhb vhc tb tuberculosis tuberculose sputum malaria paludisme gonorrhoea gonorrhea gonorreia
        gonorrhee chlamydia clamidia sti std ist its hpv hsv herpes covid mpox cmv crag pregnancy
        pregnant grossesse gravidez embarazo hcg cd4 cd8 recency resistance rh rhesus
        bloodgroup bloodtype chagas trichomonas dengue htlv diabetes toxoplasmosis
        creatinine haemoglobin hemoglobin glucose cervical drug urine""",
    Topic.TEST: """test tests tested testing teste testado testagem prueba depistage depiste assay
        exam examen exame analysis analyse analyte concept investigation rapid rapide rapido rdt
        panel elisa antibody antibodies ab ag antigen screening screen pcr determine unigold
        selftest""",
    Topic.RESULT: """result results resultat resultats resultado status statut estado estatus state
        stat res etat value valeur valor numeric coded text finding serostatus situacao condicion
        interpretation category level""",
    Topic.POSITIVE: "positive pos positif positivo infected infection livingwith reactive",
    Topic.NEGATIVE: "negative neg negatif negativo",
    Topic.DIAGNOSIS: "diagnosis diagnosed dx diagnostic diagnostico",
    Topic.LOAD: """viralload viralloads vl pvl hvl vload load chargevirale cargaviral cv cvp rna arn
        viraemia viremia viremie viruslast copies copias cpml cml virological virologic viral
        numberofcopies nombredecopies numerodecopias""",
    Topic.LOG: "log log10 lg",
    Topic.UNIT: "unit units unite unidade unidad uom",
    Topic.SUPPRESSED: """suppressed suppression vls supressao supresion suprimido suprimida supprime
        supprimee undetectable indetectable indetectavel virallysuppressed""",
    Topic.UNSUPPRESSED: """unsuppressed notsuppressed nonsuppressed nonsuppression viraemic viremic
        highvl highviralload nonsupprime nonsupprimee naosuprimido nosuprimido""",
    Topic.SAMPLE: """sample specimen collection collected drawn draw taken prelevement echantillon
        colheita coleta amostra muestra toma lab laboratory obs observation""",
    Topic.DATE: "date dt datetime fecha data datum tarehe when day",
    Topic.OTHER_EVENT: """birth dob naissance nascimento nacimiento start started initiation
        initiated debut inicio enrolment enrollment enrolled registration registered interview
        elicited elicitation notified notification next due appointment prochain prochaine proxima
        proximo created updated modified entered printed exported linked linkage offered eligible
        referred consent reason motif motivo cause""",
    Topic.EARLIER: """previous previously prior baseline initial old earlier past known history
        reported selfreported atentry precedent precedente anterieur anterieure initiale ancien
        connu anterior previo previa inicial basal conhecido conocido""",
    Topic.LATER: """last latest recent mostrecent current new newly newest repeat retest followup
        today todate now after post dernier derniere actuel actuelle nouveau nouvelle recente ultimo
        ultima atual actual novo nova nuevo nueva reciente""",
    Topic.FINAL: "final finale confirmatory confirmation confirmed confirmatorio definitif",
    Topic.PREP: "prep ppre",
    Topic.VIOLENCE: "ipv gbv vbg vpi violence violences violent violencia abuse abusive harm",
    Topic.REFUSED: """refused refuses refusal declined declines refus refuse recusa recusou rechazo
        rechaza optout optedout donot dont mustnot nepas nocontactar naocontactar naocontatar""",
    Topic.CONSENT: """consent consents consented may can agrees agreed permission ok safe willing
        allowed consentement accord accepte peut consentimento consentimiento autoriza aceita acepta
        pode puede""",
    Topic.CONTACTING: """contacted contacting contactable contacter contacte contactar contatar
        contactado contatado nocontactar naocontactar naocontatar call called notify notification
        trace tracing traced approach approached""",
    Topic.CARE: """art arv tarv tar treatment traitement tratamento tratamiento care vital suivi
        seguimento seguimiento retention ccc""",
    Topic.OUTCOME: "outcome issue devenir desfecho desenlace disposition exit",
    Topic.DIED: """died dead death deceased deces decede decedee obito falecido fallecido
        fallecimiento defuncion muerte morte""",
    Topic.ALIVE: "alive vivant vivo",
    Topic.LEFT: "transferredout transferout transferred transfere transferido trasladado movedaway",
    Topic.ENDED: "ended end fin fim terminee termine terminada",
    Topic.ONGOING: "ongoing active encours",
    Topic.VOIDED: """voided void deleted cancelled canceled retracted enteredinerror invalid hidden
        removed duplicate merged annule annulee anulado anulada eliminado apagado excluido borrado
        cancelado""",
    Topic.SET_ASIDE: "retired withdrawn superseded obsolete archived excluded error supprime",
    Topic.VALID: "valid valide valido",
    Topic.TIE: """relationship relation relacao relacion lien parente parentesco vinculo tie
        rel exposure uhusiano""",
    Topic.TYPE: "type kind tipo nature name nom nome nombre",
    Topic.SEX: "sex gender sexe sexo genero genre jinsia",
    Topic.AGE: "age edad idade umri",
    Topic.SITE: """facility clinic site hospital centre center district region province county ward
        zone area structure etablissement fosa formationsanitaire unidadesanitaria
        unidadedesaude establecimiento clinica centro distrito provincia municipio""",
    Topic.QUANTITY: """cost cout custo costo income revenu renda ingreso salary wage price amount
        budget rate weight weights size degree population distance score payment fee duration
        days acts wave seed x y""",
    Topic.YEAR: "year annee ano",
    Topic.FILLER: """of the for to at on in is has was s and or by with per ml c cp cps mm3 de du d
        des la le l au a en sous do da dos das em del el al para por com con hivtest use using
        taking currently most mais mas plus yes yn flag sexual sexuel named years yrs ans anos
        health count ind indicator""",
}
_ORDINALS = [
    "first 1st premier premiere primeiro primer primero",
    "second 2nd deuxieme segundo segunda other another additional autre outro otra otro",
    "third 3rd troisieme terceiro tercer tercero",
    "fourth 4th quatrieme quarto cuarto",
]

TOPICS: dict[str, set[Topic]] = {}
for _topic, _text in _WORDS.items():
    for _word in _text.split():
        TOPICS.setdefault(_word, set()).add(_topic)
TOPICS["hivtest"] = {Topic.HIV, Topic.TEST}
NUMBERS = {word: n for n, text in enumerate(_ORDINALS, start=1) for word in text.split()}
