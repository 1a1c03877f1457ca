using TopologyDsl.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>The boundary and the endpoints of a shape, each made once and kept with it.</summary>
internal static class OperandShapes
{
    public static Figure Of(in Figure figure, OperandForm form) =>
        (form & OperandForm.Boundary) != 0 ? new(figure.Shape!.Boundary ??= BoundaryOf(figure.Shape))
        : (form & OperandForm.Endpoints) != 0 ? new(figure.Shape!.Endpoints ??= Build(figure.Shape, new(), BoundaryRule.Endpoint))
        : figure;

    private static Shape BoundaryOf(Shape shape)
    {
        var parts = new ShapeParts();
        parts.Lines.AddRange(
            shape.TrueBoundary?.Parts.Lines
                ?? (shape.Overlapping?.Union ?? shape)
                    .Parts.Areas.SelectMany(ShapeParts.PolygonsOf)
                    .SelectMany(ShapeParts.RingsOf)
                    .Select(ring => ring.Coordinates)
        );
        return Build(shape, parts, BoundaryRule.Mod2);
    }

    private static Shape Build(Shape shape, ShapeParts parts, BoundaryRule ends)
    {
        for (int i = 0; i < shape.Ends.Count; i++)
        {
            if (shape.Ends.IsBoundaryAt(i, ends))
                parts.Points.Add(new(shape.Ends[i].X, shape.Ends[i].Y));
        }

        return Overlay.ToShape(parts.ToGeometry(), shape.IsGeographic);
    }
}
