#include <fmt/format.h>

#include <algorithm>

#include "host/plan/write/drawings.h"
#include "host/plan/write/words.h"
#include "host/support/text.h"

namespace dexel::plan {
namespace {

constexpr const char* kPageStyle = R"css(
body{font:14px/1.45 system-ui,Helvetica,Arial,sans-serif;color:#1d2329;background:#fff;max-width:940px;margin:24px auto;padding:0 16px}
h1{font-size:24px;margin:0} h2{font-size:19px;margin:28px 0 2px;border-top:2px solid #1d2329;padding-top:10px}
h3{font-size:15px;margin:20px 0 6px;break-after:avoid} p{margin:4px 0} .note{color:#5b636b}
table{border-collapse:collapse;width:100%} tr{break-inside:avoid}
th,td{padding:3px 8px;text-align:left;vertical-align:top;border-bottom:1px solid #dfe2e5;overflow-wrap:break-word}
th{font-size:12px;color:#5b636b} .n{text-align:right;white-space:nowrap;font-variant-numeric:tabular-nums}
.side{display:flex;flex-wrap:wrap;gap:8px 24px;align-items:flex-start;margin-top:12px} .side>div{flex:1 1 380px}
.plot{flex:0 1 420px;font-size:12px} .grid{stroke:#e3e6e9} svg .point{fill:#fff;font-size:10px;text-anchor:middle}
a.chosen circle{stroke:#e07a00;stroke-width:4} tr.chosen{background:#fff1dc} tr[data-plan]{cursor:pointer}
.assembly{max-width:100%} .diagram{display:block;width:100%;break-inside:avoid}
tr.set td{border-top:1.5px solid #8a9299} .same{color:#8a9299} .warning{background:#fff6e0;padding:4px 10px}
@media print{body{margin:0;max-width:none;font-size:11px} nav.side,.links{display:none} h2{margin-top:8px}
*{print-color-adjust:exact;-webkit-print-color-adjust:exact} section+section:not([data-only]){break-before:page}}
)css";

// It holds nothing from the user's files. Without it, the page shows all the plans.
constexpr const char* kScript = R"js(
function show(){
  const asked=/^#plan-(\d+)$/.exec(location.hash);
  const plan=asked&&document.getElementById('plan-'+asked[1])?asked[1]:document.body.dataset.first;
  for(const s of document.querySelectorAll('section')){s.hidden=s.id!='plan-'+plan;s.dataset.only=''}
  for(const e of document.querySelectorAll('[data-plan]'))e.classList.toggle('chosen',e.dataset.plan==plan);
}
for(const e of document.querySelectorAll('[data-plan]'))
  e.addEventListener('click',event=>{event.preventDefault();history.replaceState(null,'','#plan-'+e.dataset.plan);show()});
addEventListener('hashchange',show);
show();
)js";

std::string overview(const Results& results) {
  const Design& design = results.job.design();
  const bool scored = !design.objective.empty();
  std::string html = fmt::format(
      R"(<nav class="side">{}<div><table><tr><th>Plan<th class="n">Material<th class="n">Minutes<th class="n">Error<th class="n">Yield{}{})",
      pareto_svg(results), scored ? R"(<th class="n">)" + escape_markup(design.objective) : "",
      results.hourly_rate ? R"(<th class="n">With labour)" : "");
  for (int p = 0; p < std::ssize(results.plans()); ++p) {
    const Plan& plan = results.plans()[p];
    html += fmt::format(
        R"(<tr data-plan="{0}"><td><a href="#plan-{0}">{0}</a>{1}<td class="n">{2}<td class="n">{3:.2f}<td class="n">{4}<td class="n">{5:.0f}%)",
        p + 1, p == results.cheapest_overall() ? " ★" : "", format_money(plan.price()),
        plan.minutes(), format_error(plan.error, design.unit), 100 * yield_of(results.job, plan));
    html += scored ? fmt::format(R"(<td class="n">{:.4g})", plan.score) : "";
    html += results.hourly_rate
                ? R"(<td class="n">)" + format_money(plan.price_with_labour(*results.hourly_rate))
                : "";
  }
  return html +
         fmt::format(
             R"(</table><p class="note">Click a plan to see it; printing gives that plan. Darker points are more precise.{}</div></nav>)",
             results.hourly_rate ? fmt::format(" ★ is the cheapest at {} an hour.",
                                               format_money(*results.hourly_rate))
                                 : "");
}

std::string design_section(const Design& design, const Plan& plan) {
  const std::string picture = assembly_svg(design, plan.design);
  if (picture.empty() && design.joints.empty()) {
    return {};
  }
  std::string html = R"(<h3>Design</h3><div class="side">)" + picture + "<div><table>";
  html += design.joints.empty() ? "" : "<tr><th>Joint<th>Variant";
  for (std::size_t j = 0; j < design.joints.size(); ++j) {
    html += fmt::format("<tr><td>{}<td>{}{}", escape_markup(design.joints[j].id),
                        escape_markup(design.joints[j].variants[plan.design[j]].name),
                        plan.design[j] == 0 ? R"( <span class="same">as drawn</span>)" : "");
  }
  return html + "</table></div></div>\n";
}

std::string shopping_section(const Job& job, const Plan& plan) {
  std::string html =
      R"(<h3>Shopping list</h3><table><tr><th class="n">Count<th>Stock<th>Size<th>Material<th class="n">Each<th class="n">Total)";
  for (const Purchase& item : shopping_list(plan)) {
    const Stock& stock = job.stock()[item.stock];
    const double each = static_cast<double>(stock.cost) / kMoneyPerUnit;
    html += fmt::format(R"(<tr><td class="n">{}<td>{}<td>{}<td>{}<td class="n">{}<td class="n">{})",
                        item.count, escape_markup(stock.id),
                        format_size(stock.length, stock.width, stock.thickness, job.unit()),
                        escape_markup(job.materials()[item.material].name),
                        stock.cost == 0 ? "owned" : format_money(each),
                        format_money(each * item.count));
  }
  return html + fmt::format(R"(<tr><td colspan="5"><td class="n"><b>{}</b></table>)",
                            format_money(plan.price()));
}

std::string parts_section(const Job& job, const Plan& plan) {
  struct Line {
    const Placement* part = nullptr;
    int count = 0;
    std::vector<std::string> pieces;
  };
  std::map<std::pair<std::string, int>, Line> lines;
  for (int p = 0; p < std::ssize(plan.pieces); ++p) {
    for (std::size_t i = 0; i < plan.pieces[p].ids.size(); ++i) {
      const Placement& part = plan.pieces[p].pattern.parts[i];
      Line& line = lines[{plan.pieces[p].ids[i], part.shape}];
      line.part = &part;
      ++line.count;
      if (line.pieces.empty() || line.pieces.back() != piece_label(p)) {
        line.pieces.push_back(piece_label(p));
      }
    }
  }
  std::string html =
      R"(<h3>Parts</h3><table><tr><th class="n">Count<th>Part<th>Size<th>Ends or outline<th>Material<th>From)";
  for (const auto& [key, line] : lines) {
    html += fmt::format(
        "<tr><td class=\"n\">{}<td>{}<td>{}<td>{}<td>{}<td>{}\n", line.count,
        escape_markup(key.first), size_of_part(job, *line.part), describe_shape(job, *line.part),
        escape_markup(describe(job.materials()[job.shape(key.second).material], job.unit())),
        fmt::join(line.pieces, ", "));
  }
  return html + "</table>";
}

std::string setting_in_words(const Job& job, const Step& step, const Cut& cut) {
  if (step.set_up == SetUp::kNone) {
    return R"(<span class="same">same setting</span>)";
  }
  std::vector<std::string> words;
  if (step.set_up == SetUp::kFull) {
    words.push_back(
        fmt::format("<b>{}</b>", escape_markup(job.shop().tools[step.setting.tool].name)));
    if (cut.kind != CutKind::kContour) {
      words.push_back(fmt::format("mitre {}°, bevel {}°", format_degrees(step.setting.mitre),
                                  format_degrees(step.setting.bevel)));
    }
  }
  words.push_back(
      step.setting.distance > 0
          ? fmt::format("cut at <b>{}</b>", format_length(step.setting.distance, job.unit()))
          : "cut to the line");
  return fmt::format("{}", fmt::join(words, ", "));
}

std::string step_row(const Job& job, const Plan& plan, int number) {
  const Step& step = plan.steps[number];
  std::vector<std::string> pieces;
  std::vector<std::string> parts;
  for (const auto& [p, c] : step.cuts) {
    const StockPiece& piece = plan.pieces[p];
    const Cut& cut = piece.pattern.cuts[c];
    const bool lumber = job.materials()[piece.pattern.material].form == Form::kLumber;
    pieces.push_back(fmt::format("{} ({}{})", piece_label(p),
                                 format_number(cut.workpiece.x, job.unit()),
                                 lumber ? "" : " × " + format_number(cut.workpiece.y, job.unit())));
    for (const int part : cut.frees) {
      if (part >= 0) {
        parts.push_back(escape_markup(piece.ids[part]));
      }
    }
  }
  const Cut& first = plan.pieces[step.cuts[0].first].pattern.cuts[step.cuts[0].second];
  const std::string how =
      fmt::format("{}{}{}", step.cuts.size() > 1 ? "stack " : "", step.on_edge ? "on edge " : "",
                  first.kind == CutKind::kMeasured ? "" : (first.blank >= 0 ? "shape " : "trim "));
  return fmt::format("<tr{}><td class=\"n\">☐ {}<td>{}<td>{}{}<td>{}<td class=\"n\">{}\n",
                     step.set_up == SetUp::kNone ? "" : R"( class="set")", number + 1,
                     setting_in_words(job, step, first), how.empty() ? "" : "<i>" + how + "</i>",
                     fmt::join(pieces, ", "), fmt::join(parts, ", "),
                     format_duration(step.time_ms));
}

std::string plan_section(const Results& results, int index) {
  const Job& job = results.job;
  const Plan& plan = results.plans()[index];
  std::string html = fmt::format(
      R"(<section id="plan-{0}"><h2>Plan {0}</h2><p>Material <b>{1}</b> · time <b>{2:.2f} min</b> · error <b>{3}</b> · )"
      R"({4} <span class="links">· <a href="plan-{0}.svg">SVG</a> <a href="plan-{0}.dxf">DXF</a> <a href="plan-{0}.csv">CSV</a></span>)",
      index + 1, format_money(plan.price()), plan.minutes(), format_error(plan.error, job.unit()),
      plan.cost <= plan.lower_bound
          ? "the least material possible for these parts"
          : "no plan for these parts costs less than " +
                format_money(static_cast<double>(plan.lower_bound) / kMoneyPerUnit));
  html += design_section(job.design(), plan) + shopping_section(job, plan);
  html +=
      R"(<h3>Cutting diagrams</h3><p class="note">Numbers are steps, grey is left over, and dashed cuts are bevelled.)";
  for (const Drawing& drawing : cutting_diagrams(job, plan)) {
    html += fmt::format("<svg class=\"diagram\" viewBox=\"0 0 {} {:.0f}\">{}</svg>\n",
                        kDrawingWidth, drawing.height, drawing.shapes);
  }
  html +=
      R"(<h3>Steps</h3><p class="note">Distances run from the left or lower edge in the diagram to the near side of the blade, )"
      R"(and from long point to long point.<table><thead><tr><th class="n">Step<th>Setting<th>Piece (its size now)<th>Finishes<th class="n">Time<tbody>)";
  for (int step = 0; step < std::ssize(plan.steps); ++step) {
    html += step_row(job, plan, step);
  }
  return html + "</table>" + parts_section(job, plan) + "</section>\n";
}

}  // namespace

std::string report_html(const Results& results) {
  const Design& design = results.job.design();
  std::string html = fmt::format(
      "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" "
      "content=\"width=device-width,initial-scale=1\">"
      "<meta name=\"generator\" content=\"dexel plan, version 1\"><title>{0}: cutting "
      "plans</title>\n<style>{1}{2}</style>\n"
      "<body data-first=\"{3}\"><h1>{0}</h1><p class=\"note\">Sizes in {4}, kerf {5}.{6}",
      escape_markup(design.name), kPageStyle, kDiagramStyle,
      std::max(results.cheapest_overall(), 0) + 1,
      design.unit == Unit::kInches ? "inches" : name_of(design.unit),
      format_length(results.job.shop().kerf, design.unit),
      design.joints.empty() ? ""
                            : fmt::format(" {} joints give {:.15g} variants of one solid.",
                                          design.joints.size(), design.variant_count()));
  for (const std::string& warning : results.warnings) {
    html += R"(<p class="warning">)" + escape_markup(warning);
  }
  html += overview(results);
  for (int p = 0; p < std::ssize(results.plans()); ++p) {
    html += plan_section(results, p);
  }
  return html + fmt::format("<script>{}</script></html>\n", kScript);
}

}  // namespace dexel::plan
