"""The words of a census in English, Spanish, Portuguese and French, without accents."""


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Words that any header may have without changing its meaning.
FILLER = word_set("""
    the of in per this your is are there do does you at a any
    de del la el los las en por su esta este un una usted ud
    da dos das na no em o os as sua seu nesta neste um uma voce
    du des le les l d dans par votre ce cette une vous y t il elle
""")
HOUSEHOLD = word_set("""
    household households hh house home dwelling family compound homestead
    casa vivienda viv hogar familia domicilio residencia moradia agregado familiar
    menage maison foyer famille concession af kaya tokantrano
""")
LABEL = word_set(
    "id code cod codigo identifier identificador identifiant number num numero nro nr n no"
)
HOW_MANY = word_set("""
    number n num nr nro nb nbr nbre numero nombre count total tot size how many herd
    cantidad cant cuantos cuantas tamano quantidade qtd qtde quantos quantas tamanho
    combien taille effectif idadi ya
""")
HAS = word_set("""
    has have having own owns owner owners ownership keep keeps raise raises raising keeper
    presence present available access with tiene tienen posee cuenta con cria crian crianza
    tenencia criador dueno hay dispone tem possui posse criacao com ha existe
    avez possede possedez dispose disposez eleve elevez elevage eleveur avec
""")
KEPT = word_set("owned kept raised live lives living vive viven vivem moram vivent que qui who")
USE = word_set("""
    use uses used usage using uso usa usan utiliza utilizan utilizacion usam utilizacao
    utilise utilisez utilisent utilisation frequency frecuencia frequencia frequence how often
""")
ALWAYS = word_set("always siempre sempre toujours")
# Several households may live in one of these.
SHARED_DWELLING = word_set("compound homestead concession dwelling vivienda viv")
OWNER = word_set("""
    owner keeper farmer head dueno propietario criador jefe dono proprietario chefe
    proprietaire eleveur chef
""")
# What is asked of one person or pig, unless it is asked of the one who answers for a household.
INDIVIDUAL = word_set("""
    age sex gender birth dob relationship tag eartag breed edad sexo genero nacimiento parentesco
    arete raza idade nascimento brinco raca sexe naissance boucle umri jinsia
""")
RESPONDENT = OWNER | word_set("respondent interviewee informante entrevistado encuestado repondant")
# The words of a question about what a household has, as in "Which animals do you keep?"
BELONGINGS = word_set("""
    which what following these kind kinds type types animal animals livestock species assets
    facilities amenities cual cuales tipo animales ganado especies bienes servicios quais animais
    bens quel quels quelles animaux betail especes biens mifugo wanyama
""")
AGE = word_set("age ages edad edades idade")
MONTHS = word_set("month months mes meses mois")
YEARS = word_set("year years yr ano anos anio ans annee annees")
HEADS = word_set("heads cabezas cabecas tetes")

HUMANS = word_set("""
    humans human people persons inhabitants residents members occupants population pop
    humanos personas habitantes residentes miembros integrantes ocupantes poblacion
    pessoas moradores membros humains personnes habitants membres watu
""")
SIZE = word_set("size tamano tamanho taille")
PIGS = word_set("""
    pigs pig swine hogs cerdos cerdo chanchos chancho puercos porcinos cochinos marranos
    porcos porco suinos porcs porc cochons porcins nguruwe kisoa
""")
LATRINE = word_set("""
    latrine latrines toilet toilets letrina letrinas bano latrina latrinas banheiro
    toilette toilettes banho choo kabone
""")
CORRAL = word_set("""
    corral corrals pen pens pigpen pigsty sty corrales chiquero chiqueiro pocilga curral
    enclos porcherie
""")
TRAVELER = word_set("""
    traveler traveller travelers travellers travel travels viajero viajeros viaja viajante
    viajantes voyageur voyageurs voyage
""")
VILLAGE = word_set("""
    village community villa comunidad caserio aldea localidad pueblo poblado
    aldeia vila povoado comunidade localidade localite communaute povoacao kijiji fokontany
""")
NAME = word_set("name nombre nome nom centro")
SUBJECTS = HOUSEHOLD | HUMANS | PIGS | LATRINE | CORRAL | TRAVELER | VILLAGE

LATITUDE = word_set("latitude latitud lat")
LONGITUDE = word_set("longitude longitud long lon lng")
X = word_set("x easting east este leste est e xcor")
Y = word_set("y northing north norte nord n ycor")
POSITION = word_set("""
    gps geo geopoint location position point coordinates coordinate coords coord geometry wkt
    ubicacion posicion punto coordenadas coordenada localizacao ponto localisation coordonnees
""")
UNITS = word_set("""
    m metres meters metros utm wgs dd dms gms deg degrees decimal dec grados decimales graus
    degres s w sur sul sud oeste ouest record current
""")

# In a survey tool's group name, these show that a count is of some people or pigs only.
SUBSET = word_set("""
    infected positive pos sick sold dead slaughtered tested sampled treated vaccinated cysts
    infectados positivos enfermos vendidos muertos sacrificados tratados vacunados doentes
    mortos vacinados infectes positifs malades vendus morts traites vaccines tongue lengua
    children adults ninos adultos criancas enfants adultes piglets lechones leitoes porcelets
""")
TOTAL = word_set("total totals totales totais totaux subtotal jumla")
SUMMARY = TOTAL | word_set("""
    grand sum suma soma somme mean average promedio media moyenne count recuento
""")

YES_NO = {
    **dict.fromkeys(
        word_set("1 yes y true t si s sim oui o verdadero verdadeiro vrai v tiene"), True
    ),
    **dict.fromkeys(word_set("0 no n false f nao non falso faux none ninguno ninguna"), False),
    **dict.fromkeys(("si tiene", "tem", "ndiyo", "ndio", "eny"), True),
    **dict.fromkeys(word_set("nenhum nenhuma aucun aucune hapana tsia"), False),
    **dict.fromkeys(("no tiene", "nao tem", "n o"), False),  # KoboToolbox turns não into n_o
}
FREQUENCY = {
    **dict.fromkeys(ALWAYS, "always"),
    **dict.fromkeys(("sometimes", "a veces", "aveces", "algunas veces", "as vezes"), "sometimes"),
    **dict.fromkeys(("parfois", "quelquefois"), "sometimes"),
    **dict.fromkeys(("never", "nunca", "jamas", "jamais"), "never"),
}
