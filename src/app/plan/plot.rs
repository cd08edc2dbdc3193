//! Error and cost against the number of pieces.

use egui::{Sense, Slider, Ui};
use egui_plot::{AxisHints, GridInput, GridMark, HPlacement, Line, LineStyle, MarkerShape, Plot, Points, VLine};
use understudy_model::text::count;

use super::draft::{Draft, Preview};
use crate::{
    app::{theme, widgets},
    workflow::{budget::Row, printing::PrintSetup},
};

pub fn show(
    ui: &mut Ui,
    preview: &Preview,
    costs: Option<&(Vec<Row>, PrintSetup)>,
    cost_error: Option<&str>,
    draft: &mut Draft,
) {
    let (model, tradeoff) = (&preview.model, &preview.model.tradeoff);
    let costs = costs.filter(|costs| costs.0.len() == tradeoff.sizes.len());
    let (point, total) = (model.point(draft.total), |point: usize| tradeoff.sizes[point].iter().sum::<usize>());
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 16.0;
        ui.label(theme::bold(count(total(point), "piece"), 18.0));
        ui.label(theme::bold(format!("{:.3} mm", preview.mean_mm), 18.0).color(theme::BLUE))
            .on_hover_text("The mean distance from the source animation.");
        costs.iter().for_each(|(rows, shop)| {
            drop(ui.label(theme::bold(shop.prices.money(rows[point].cost), 18.0).color(theme::AMBER)))
        });
    });
    let parts: Vec<String> = model
        .study
        .swapped()
        .iter()
        .zip(&tradeoff.sizes[point])
        .map(|(part, size)| format!("{size} {}", part.name))
        .collect();
    let making = costs.map(|(rows, _)| {
        format!("{:.0} ml and {:.1} printer hours still to print", rows[point].material_ml, rows[point].printer_hours)
    });
    widgets::hint(
        ui,
        format!("{}; {}", parts.join(", "), making.as_deref().or(cost_error).unwrap_or("working out the cost…")),
    );

    // The first few points would flatten the rest of the curve.
    let (last, top) = (tradeoff.sizes.len() - 1, 1.1 * tradeoff.errors_mm[(tradeoff.knee / 4).min(point)].max(1e-3));
    let scale = costs.map_or(1.0, |(rows, _)| top / (1.1 * rows[last].cost.max(1.0)));
    let curve =
        |value: &dyn Fn(usize) -> f64| (0..=last).map(|point| [total(point) as f64, value(point)]).collect::<Vec<_>>();
    let mut axes = vec![
        AxisHints::new_y()
            .label_spacing(8.0..=12.0)
            .label(egui::RichText::new("Error, mm").color(theme::BLUE))
            .min_thickness(34.0)
            .formatter(|mark, _| format!("{:.*}", (-mark.step_size.log10().floor()).max(0.0) as usize, mark.value)),
    ];
    axes.extend(costs.map(|(_, shop)| {
        let label = egui::RichText::new(format!("Cost, {} (dashed)", shop.prices.currency)).color(theme::AMBER);
        AxisHints::new_y()
            .label_spacing(8.0..=12.0)
            .label(label)
            .placement(HPlacement::Right)
            .min_thickness(34.0)
            .formatter(move |mark, _| format!("{:.0}", mark.value / scale))
    }));
    let plot = Plot::new("trade-off")
        .height((0.5 * ui.available_height()).max(150.0))
        .custom_x_axes(vec![AxisHints::new_x().label_spacing(16.0..=24.0).label("Pieces")])
        .custom_y_axes(axes)
        .sense(Sense::click_and_drag());
    let plot = plot
        .allow_zoom(false)
        .allow_drag(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .show_x(false)
        .show_y(false)
        .grid_spacing(4.0..=30.0)
        .grid_color(theme::LINE)
        .x_grid_spacer(marks)
        .y_grid_spacer(marks);
    let shown = plot.show(ui, |plot| {
        plot.set_plot_bounds(egui_plot::PlotBounds::from_min_max(
            [total(0) as f64 - 1.0, 0.0],
            [total(last) as f64 + 1.0, top],
        ));
        plot.line(Line::new("Error", curve(&|point| tradeoff.errors_mm[point])).color(theme::BLUE).width(2.5));
        if let Some((rows, _)) = costs {
            plot.line(
                Line::new("Cost", curve(&|point| rows[point].cost * scale))
                    .color(theme::AMBER)
                    .width(2.0)
                    .style(LineStyle::dashed_dense()),
            );
        }
        let at = |point: usize| vec![[total(point) as f64, tradeoff.errors_mm[point]]];
        plot.points(Points::new("Knee", at(tradeoff.knee)).shape(MarkerShape::Diamond).radius(6.0).color(theme::GREEN));
        plot.vline(VLine::new("Chosen", total(point) as f64).color(theme::TEXT).width(1.0));
        plot.points(Points::new("Chosen", at(point)).radius(5.0).color(theme::TEXT));
    });
    let mut chosen = total(point);
    if let Some(pointer) = shown.response.interact_pointer_pos() {
        chosen = (shown.transform.value_from_position(pointer).x.round() as usize).clamp(total(0), total(last));
    }
    ui.horizontal(|ui| {
        ui.spacing_mut().slider_width = (ui.available_width() - 245.0).max(60.0);
        ui.add(Slider::new(&mut chosen, total(0)..=total(last)).text("Pieces"));
        if ui
            .button(egui::RichText::new("◆ Best value").color(theme::GREEN))
            .on_hover_text("The knee of the curve, where more pieces stop paying.")
            .clicked()
        {
            chosen = total(tradeoff.knee);
        }
    });
    if chosen != total(point) {
        draft.total = Some(chosen);
    }
}

fn marks(GridInput { bounds: (low, high), .. }: GridInput) -> Vec<GridMark> {
    let step_size = understudy_model::numeric::round_step(high - low);
    ((low / step_size).ceil() as i32..=(high / step_size) as i32)
        .map(|steps| GridMark { value: f64::from(steps) * step_size, step_size })
        .collect()
}
