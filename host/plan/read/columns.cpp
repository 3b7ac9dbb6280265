#include "host/plan/read/columns.h"

#include <algorithm>
#include <array>
#include <map>

#include "host/support/text.h"

namespace dexel::plan {
namespace {

struct Vocabulary {
  const char* name;
  /// Simplified headings. A bar starts the next rank.
  const char* headings;
};

constexpr std::array<Vocabulary, kRoleCount> kVocabulary = {{
    {"id",
     "id partid | name names label partname designation bezeichnung nom naam nombre nome benennung "
     "| part teil bauteil piece onderdeel | description beschreibung omschrijving descripcion "
     "celllabel "
     "| item no nr number partnumber pos ref"},
    {"length",
     "lengthraw rawlength cuttinglength cutlength roughlength longueurbrute langeroh rohlange "
     "langezuschnitt | length lengthl len lange laenge longueur lengte largo longitud "
     "lunghezza comprimento | finishedlength finallength l"},
    {"width",
     "widthraw rawwidth cuttingwidth cutwidth roughwidth largeurbrute breiteroh rohbreite "
     "breitezuschnitt | width widthw breite largeur breedte ancho larghezza largura "
     "| finishedwidth finalwidth w b"},
    {"thickness",
     "thicknessraw rawthickness cuttingthickness epaisseurbrute dickeroh starkeroh rohdicke "
     "| thickness thicknesst thick thk dicke starke staerke epaisseur dikte espesor grosor "
     "spessore espessura | finishedthickness finalthickness t"},
    {"quantity",
     "qty quantity count copies quantite qte anzahl menge stuck stueck stk stuckzahl aantal "
     "cantidad quantita quantidade pcs qnty qtyreq qtyrequired nooff | pieces amount available q "
     "n"},
    {"material",
     "material materialname materiau matiere nomdelamatiere materiaal materiale werkstoff "
     "| stock stockid stocktype species wood holz holzart essence"},
    {"section", "section nominal nominalsize profile querschnitt lumber | size"},
    {"grain",
     "grain graindirection hasgrain grained maserung faserrichtung fil sensdufil nerf veta"},
    {"rotate", "canrotate rotate rotatable allowrotation rotation drehbar drehen"},
    {"enabled", "enabled include active aktiv actif"},
    {"kind", "kind materialtype typedematiere materialtyp materialart | type typ form"},
    {"unit", "unit units einheit unite eenheid unidad"},
    {"outline", "outline boundary polygon"},
    {"holes", "holes"},
    {"mitre_start", "mitrestart miterstart mitre1 miter1 angle1 leftangle"},
    {"mitre_end", "mitreend miterend mitre2 miter2 angle2 rightangle"},
    {"bevel_start", "bevelstart bevel1"},
    {"bevel_end", "bevelend bevel2"},
    {"cost",
     "cost price unitprice unitcost priceeach preis stuckpreis einzelpreis kosten prix prijs "
     "precio prezzo preco"},
    {"owned", "owned offcut onhand vorhanden"},
    {"trim", "trim"},
    {"kerf", "kerf bladekerf"},
    {"height", "height hohe hoehe hauteur hoogte alto altura altezza h | depth tiefe profondeur d"},
}};

const std::map<std::string, Heading, std::less<>>& known_headings() {
  static const auto headings = [] {
    std::map<std::string, Heading, std::less<>> all;
    for (int role = 0; role < kRoleCount; ++role) {
      int rank = 0;
      for (const std::string_view word : split(kVocabulary[role].headings, ' ')) {
        if (word == "|") {
          ++rank;
        } else {
          all.emplace(word, Heading{static_cast<Role>(role), rank, {}});
        }
      }
    }
    return all;
  }();
  return headings;
}

std::optional<Heading> look_up(std::string_view text) {
  const auto found = known_headings().find(simplified(text));
  return found == known_headings().end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

std::string simplified(std::string_view text) {
  // The letters U+00C0 to U+00DF, and the same again in lower case.
  constexpr std::string_view kUnaccented = "aaaaaaaceeeeiiiidnoooooxouuuuyts";
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    if (byte == 0xc3 && i + 1 < text.size()) {
      plain += kUnaccented[static_cast<unsigned char>(text[++i]) % 32];
    } else if ((byte >= '0' && byte <= '9') || (byte >= 'a' && byte <= 'z')) {
      plain += text[i];
    } else if (byte >= 'A' && byte <= 'Z') {
      plain += static_cast<char>(byte - 'A' + 'a');
    }
  }
  return plain;
}

std::optional<Heading> understand_heading(std::string_view text) {
  text = trim(text);
  if (text.size() > 80) {
    return std::nullopt;
  }
  // "Part #" is a number, and any name is a better id.
  if (const std::optional<Heading> numbered = look_up(text);
      numbered && numbered->role == Role::kId && text.ends_with('#')) {
    return Heading{Role::kId, 9, {}};
  }
  // "length (in)", "Länge [mm]", "length_in", "Length in mm", "LengthMM", "Price (EUR)".
  for (std::size_t start = 1; start < text.size(); ++start) {
    std::string_view tail = text.substr(start);
    const bool bracketed = tail.ends_with(')') || tail.ends_with(']');
    tail.remove_suffix(bracketed ? 1 : 0);
    const std::optional<Unit> unit = parse_unit(tail);
    if (!unit && text[start - 1] != '(' && text[start - 1] != '[' && text[start - 1] != '_') {
      continue;
    }
    const std::string head = simplified(text.substr(0, start));
    std::optional<Heading> heading = look_up(head);
    if (!heading && (head.ends_with("in") || head.ends_with("en"))) {
      heading = look_up(head.substr(0, head.size() - 2));
    }
    if (heading && !look_up(text) && (unit || heading->role == Role::kCost)) {
      heading->unit = unit;
      return heading;
    }
  }
  return look_up(text);
}

const char* name_of(Role role) {
  return kVocabulary[static_cast<int>(role)].name;
}

std::vector<std::string_view> role_names() {
  std::vector<std::string_view> names;
  for (int role = 0; role < static_cast<int>(Role::kHeight); ++role) {
    names.emplace_back(kVocabulary[role].name);
  }
  return names;
}

}  // namespace dexel::plan
