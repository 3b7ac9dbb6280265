#include "cuda/cutting/board_saw.h"
#include "cuda/cutting/sheet_saw.h"

namespace dexel::cutting::DEXEL_BACKEND {

// Each cut works on what the one before it left, so a piece of stock is one thread.
void saw_pieces(Device& device, const Catalogue& catalogue, const Sawing& work) {
  const Index parts = work.parts.size();
  Buffer<BoardSaw::Face> face_buffer(device, 2 * parts);
  Buffer<BoardSaw::Stretch> stretch_buffer(device, 2 * parts);
  Buffer<int> order_buffer(device, parts);
  Buffer<SheetSaw::Panel> panel_buffer(device, 2 * parts);
  Buffer<SheetSaw::Rest> rest_buffer(device, parts);
  BoardSaw::Face* faces = face_buffer.data();
  BoardSaw::Stretch* stretches = stretch_buffer.data();
  int* order = order_buffer.data();
  SheetSaw::Panel* panels = panel_buffer.data();
  SheetSaw::Rest* rests = rest_buffer.data();
  const auto saw = [=] DEXEL_DEVICE(Index i) {
    const Task task = work.tasks[i];
    const Index at = task.parts.first;
    Placement* own = &work.parts[at];
    LineList lines{&work.lines[task.first_line]};
    if (catalogue.materials[catalogue.shapes[own->shape].material].is_lumber) {
      BoardSaw(catalogue, task, own, faces + 2 * at, stretches + 2 * at).run(lines);
    } else if (!SheetSaw(catalogue, task, own, order + at, panels + 2 * at, rests + at, lines)
                    .run()) {
      own->shape = kIndivisible;
    }
    work.counts[i] = lines.count;
  };
  for_each(device, "saw pieces", work.tasks.size(), saw, 1 + 512 * work.tasks.size() / (parts + 1));
}

}  // namespace dexel::cutting::DEXEL_BACKEND
