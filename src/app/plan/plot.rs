//! Plots a plan's error and cost against its number of pieces, and lets the user choose that number.
//!
//! The errors form the trade-off curve. A point is an index into it, and has a library size for every swapped part. The
//! knee is the point after which a further piece gains less than the average one does. The plot's Y is in millimetres
//! of error; the cost is scaled to share it, and has an axis of its own on the right.

use egui::{RichText, Sense, Slider, Ui};
use egui_plot::{
    AxisHints, GridInput, GridMark, HPlacement, Line, LineStyle, MarkerShape, Plot, PlotBounds, PlotUi, Points, VLine,
};
use understudy_model::{
    numeric::tick_step,
    text::{comma_list, count_noun},
};

use super::{analysis::Costs, draft::Draft, preview::Preview};
use crate::{
    app::{theme, widgets},
    workflow::plan::Tradeoff,
};

/// Each vertical axis reaches this factor beyond the largest value that it must show.
const HEADROOM: f64 = 1.1;
/// The errors of the first few points are so large that they would flatten the rest of the curve. So the error axis
/// is scaled to the point whose index is the knee's divided by this, or to the chosen point if that comes sooner.
const KNEE_DIVISOR: usize = 4;
/// The axes are scaled to at least this error and this cost, so that zeros do not collapse them.
const MIN_ERROR_SCALE_MM: f64 = 1e-3;
const MIN_COST_SCALE: f64 = 1.0;
/// The plot takes this share of the panel's height, but no less than this height on the screen.
const HEIGHT_SHARE: f32 = 0.5;
const MIN_HEIGHT: f32 = 150.0;
/// The width, in points, that the slider leaves for its number, its label and the Best value button.
const WIDTH_BESIDE_SLIDER: f32 = 245.0;
const MIN_SLIDER_WIDTH: f32 = 60.0;

/// `costs` is `None` while they are being estimated, or if that failed with `cost_error`.
pub fn show(ui: &mut Ui, preview: &Preview, costs: Option<&Costs>, cost_error: Option<&str>, draft: &mut Draft) {
    let tradeoff = &preview.analysis.tradeoff;
    // The costs may be those of a newer analysis than the preview's.
    let costs = costs.filter(|costs| costs.analysis_id == preview.analysis.id);
    let curves = Curves { tradeoff, costs, chosen_point: tradeoff.point_for(draft.piece_count) };
    figures(ui, preview, costs, cost_error);

    let current_count = curves.piece_count(curves.chosen_point);
    let mut chosen_count = curves.plot(ui).unwrap_or(current_count);
    ui.horizontal(|ui| curves.piece_count_slider(ui, &mut chosen_count));
    if chosen_count != current_count {
        let is_default = chosen_count == curves.piece_count(tradeoff.point_for(None));
        draft.piece_count = (!is_default).then_some(chosen_count);
    }
}

/// The previewed plan's pieces, error and cost in large type and in the colours of their curves, and a line of details.
fn figures(ui: &mut Ui, preview: &Preview, costs: Option<&Costs>, cost_error: Option<&str>) {
    let sizes = preview.library_sizes();
    let printing = costs.map(|costs| costs.estimate.cost(&sizes, preview.mean_error_mm));
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 16.0;
        ui.label(theme::bold(count_noun(sizes.iter().sum(), "piece"), theme::FIGURE_SIZE));
        ui.label(theme::bold(format!("{:.3} mm", preview.mean_error_mm), theme::FIGURE_SIZE).color(theme::BLUE))
            .on_hover_text("How far the pieces are from your animation, on average.");
        if let Some((costs, printing)) = costs.zip(printing.as_ref()) {
            ui.label(
                theme::bold(costs.setup.prices.format_money(printing.cost), theme::FIGURE_SIZE).color(theme::AMBER),
            )
            .on_hover_text("What is still to be printed would cost this, at the prices in Print.");
        }
    });

    let parts_and_sizes = preview.study().swapped_parts().iter().zip(&sizes);
    let mut details = comma_list(parts_and_sizes.map(|(part, size)| format!("{size} {}", part.name)));
    let tradeoff = &preview.analysis.tradeoff;
    if sizes != tradeoff.sizes[tradeoff.point_for(preview.piece_count)] {
        details.push_str(" (the rest would not help)");
    }
    if let Some(row) = printing {
        details.push_str(&format!("; {:.0} ml and {:.1} printer hours to print", row.material_ml, row.printer_hours));
    } else if cost_error.is_none() {
        details.push_str("; working out the cost…");
    }
    widgets::hint(ui, details);
    if let Some(error) = cost_error.filter(|_| preview.analysis.print_fault.is_none()) {
        widgets::warning(ui, &format!("The cost is not known. {error}"));
    }
}

/// The curves of error and cost, and the point on them that the user has chosen.
struct Curves<'a> {
    tradeoff: &'a Tradeoff,
    costs: Option<&'a Costs>,
    chosen_point: usize,
}

impl Curves<'_> {
    fn last_point(&self) -> usize {
        self.tradeoff.sizes.len() - 1
    }

    /// The number of pieces at a point, in all the swapped parts together.
    fn piece_count(&self, point: usize) -> usize {
        self.tradeoff.sizes[point].iter().sum()
    }

    /// The error at the top of the plot.
    fn top_mm(&self) -> f64 {
        let first_point_to_fit = (self.tradeoff.knee / KNEE_DIVISOR).min(self.chosen_point);
        HEADROOM * self.tradeoff.errors_mm[first_point_to_fit].max(MIN_ERROR_SCALE_MM)
    }

    /// The factor that takes a cost to the plot's Y, so that the last point's cost comes near the top.
    fn y_per_cost(&self, costs: &Costs) -> f64 {
        self.top_mm() / (HEADROOM * costs.rows[self.last_point()].cost.max(MIN_COST_SCALE))
    }

    /// Draws the plot. Returns the number of pieces under the pointer while the user presses on it.
    fn plot(&self, ui: &mut Ui) -> Option<usize> {
        let plot = Plot::new("trade-off")
            .height((HEIGHT_SHARE * ui.available_height()).max(MIN_HEIGHT))
            .custom_x_axes(vec![AxisHints::new_x().label_spacing(16.0..=24.0).label("Pieces")])
            .custom_y_axes(self.y_axes())
            .sense(Sense::click_and_drag())
            .allow_zoom(false)
            .allow_drag(false)
            .allow_scroll(false)
            .allow_boxed_zoom(false)
            .allow_axis_zoom_drag(false)
            .show_x(false)
            .show_y(false)
            .grid_spacing(4.0..=30.0)
            .grid_color(theme::LINE)
            .x_grid_spacer(whole_grid_marks)
            .y_grid_spacer(round_grid_marks);
        let drawn = plot.show(ui, |plot| self.draw_curves(plot));
        let pointer = drawn.response.interact_pointer_pos()?;
        let pointed_count = drawn.transform.value_from_position(pointer).x.round() as usize;
        Some(pointed_count.clamp(self.piece_count(0), self.piece_count(self.last_point())))
    }

    fn y_axes(&self) -> Vec<AxisHints<'static>> {
        let axis = |label: RichText| AxisHints::new_y().label_spacing(8.0..=12.0).label(label).min_thickness(34.0);
        let error_axis = axis(RichText::new("Difference, mm").color(theme::BLUE)).formatter(|mark, _| {
            let decimals = (-mark.step_size.log10().floor()).max(0.0) as usize;
            format!("{:.decimals$}", mark.value)
        });
        let mut axes = vec![error_axis];
        if let Some(costs) = self.costs {
            let label = RichText::new(format!("Cost, {} (dashed)", costs.setup.prices.currency)).color(theme::AMBER);
            let y_per_cost = self.y_per_cost(costs);
            let cost_axis = axis(label).placement(HPlacement::Right);
            axes.push(cost_axis.formatter(move |mark, _| {
                // A zero here would run into the last number of pieces.
                if mark.value > 0.0 { format!("{:.0}", mark.value / y_per_cost) } else { String::new() }
            }));
        }
        axes
    }

    fn draw_curves(&self, plot: &mut PlotUi) {
        let x_at = |point: usize| self.piece_count(point) as f64;
        let error_at = |point: usize| [x_at(point), self.tradeoff.errors_mm[point]];
        let last_point = self.last_point();
        plot.set_plot_bounds(PlotBounds::from_min_max([x_at(0) - 1.0, 0.0], [x_at(last_point) + 1.0, self.top_mm()]));

        let error_curve: Vec<[f64; 2]> = (0..=last_point).map(error_at).collect();
        plot.line(Line::new("Error", error_curve).color(theme::BLUE).width(2.5));
        if let Some(costs) = self.costs {
            let y_per_cost = self.y_per_cost(costs);
            let cost_curve: Vec<[f64; 2]> =
                (0..=last_point).map(|point| [x_at(point), costs.rows[point].cost * y_per_cost]).collect();
            plot.line(Line::new("Cost", cost_curve).color(theme::AMBER).width(2.0).style(LineStyle::dashed_dense()));
        }

        let knee = Points::new("Knee", vec![error_at(self.tradeoff.knee)]);
        plot.points(knee.shape(MarkerShape::Diamond).radius(6.0).color(theme::GREEN));
        plot.vline(VLine::new("Chosen", x_at(self.chosen_point)).color(theme::TEXT).width(1.0));
        plot.points(Points::new("Chosen", vec![error_at(self.chosen_point)]).radius(5.0).color(theme::TEXT));
    }

    /// A slider for the number of pieces, and a button that sets it to the knee's.
    fn piece_count_slider(&self, ui: &mut Ui, piece_count: &mut usize) {
        ui.spacing_mut().slider_width = (ui.available_width() - WIDTH_BESIDE_SLIDER).max(MIN_SLIDER_WIDTH);
        let range = self.piece_count(0)..=self.piece_count(self.last_point());
        ui.add(Slider::new(piece_count, range).text("Pieces"))
            .on_hover_text("More pieces follow your animation more closely, and cost more.");
        let knee_button = ui.button(RichText::new("◆ Best value").color(theme::GREEN));
        if knee_button.on_hover_text("The number at which more pieces stop paying.").clicked() {
            *piece_count = self.piece_count(self.tradeoff.knee);
        }
    }
}

/// As [`round_grid_marks`], for an axis that counts, and so has nothing between whole numbers.
fn whole_grid_marks(input: GridInput) -> Vec<GridMark> {
    let whole_marks = round_grid_marks(input).into_iter().filter(|mark| mark.value.fract() == 0.0);
    whole_marks.map(|mark| GridMark { step_size: mark.step_size.max(1.0), ..mark }).collect()
}

/// Puts an axis's grid lines at the multiples of one round number.
fn round_grid_marks(input: GridInput) -> Vec<GridMark> {
    let (low, high) = input.bounds;
    let step_size = tick_step(high - low);
    let multiples = (low / step_size).ceil() as i32..=(high / step_size) as i32;
    multiples.map(|multiple| GridMark { value: f64::from(multiple) * step_size, step_size }).collect()
}
