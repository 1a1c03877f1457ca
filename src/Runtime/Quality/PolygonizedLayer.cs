using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.Polygonize;
using TopologyDsl.Collections;
using TopologyDsl.Layers;
using TopologyDsl.Quality;
using TopologyDsl.Shapes;

namespace TopologyDsl;

/// <summary>
/// The faces that another layer's lines enclose, once they are noded. It is read-only, and is worked out again by the first
/// evaluation or query after the lines change. A face that an edit leaves alone keeps its id.
/// </summary>
public sealed class PolygonizedLayer : Layer<string, NoFields>
{
    private readonly SlotSet _changedLines = new();
    private bool _isStale = true;

    /// <summary>Derives a layer from one that holds lines or polygons.</summary>
    public PolygonizedLayer(TopologyEngine engine, string name, Layer lines)
        : base(engine, Checked(engine, name, lines), ShapeKind.Polygon, null, LayerRole.Derived)
    {
        Lines = lines;
        lines.Store.Changes.Subscribe(_changedLines, ChangeKinds.Shape);
    }

    /// <summary>The layer that it is derived from.</summary>
    public Layer Lines { get; }

    /// <summary>The stretches of line that end loose, and so bound no face.</summary>
    public IReadOnlyList<LineString> Dangles { get; private set; } = [];

    /// <summary>The stretches that are joined at both ends but have the same face on either side.</summary>
    public IReadOnlyList<LineString> CutEdges { get; private set; } = [];

    /// <summary>The rings that would not make a valid polygon.</summary>
    public IReadOnlyList<LineString> InvalidRings { get; private set; } = [];

    internal override void Refresh()
    {
        if (!_isStale && _changedLines.IsEmpty)
            return;
        _isStale = false;
        _changedLines.Clear();

        var lines = Lines.Store;
        Shape[] shapes = [.. Enumerable.Range(0, lines.SlotCount).Select(slot => lines.Geometry.ShapeAt(slot).Shape).OfType<Shape>()];
        bool wraps = shapes.Any(shape => shape.Wraps);
        var polygonizer = new Polygonizer();
        polygonizer.Add(Noded(shapes.Select(shape => wraps ? shape.Tiled : shape)));

        var faces = Once(polygonizer.GetPolygons())
            .Select(face => (Id: DerivedIds.OfArea("face", face), Face: face.Normalized()))
            .OrderBy(face => face.Id, StringComparer.Ordinal)
            .ToList();
        foreach (string gone in Keys.Except(faces.Select(face => face.Id)).ToList())
            RemoveDerived(gone);
        foreach (
            var (id, face) in faces.Where(face =>
                !Contains(face.Id) || !Store.Geometry.ShapeAt(SlotOf(face.Id)).Shape!.Geometry.EqualsExact(face.Face)
            )
        )
        {
            SetDerived(id, Overlay.ToShape(face, Store.Geometry.IsGeographic));
        }

        (Dangles, CutEdges, InvalidRings) = (
            [.. Once(polygonizer.GetDangles())],
            [.. Once(polygonizer.GetCutEdges())],
            [.. Once(polygonizer.GetInvalidRingLines()).Cast<LineString>()]
        );

        IEnumerable<T> Once<T>(IEnumerable<T> found)
            where T : Geometry => found.Where(each => !wraps || each.EnvelopeInternal.MinX is >= -180 and < 180);
    }

    private static string Checked(TopologyEngine engine, string name, Layer lines)
    {
        ArgumentNullException.ThrowIfNull(lines);
        var problem =
            lines.Engine != engine
                ? Rules.DefinitionChecks.ForeignLayer(lines)
                : RuleChecks.CheckPolygonize(lines.Name, lines.Shape, lines is PolygonizedLayer);
        return problem is null ? name : throw new InvalidRuleException(name, problem);
    }

    /// <summary>In a fixed order, so that the rounding of crossings does not depend on the order of edits.</summary>
    private static Geometry Noded(IEnumerable<Shape> shapes)
    {
        LineString[] lines =
        [
            .. shapes
                .SelectMany(Overlay.Strata)
                .SelectMany(NetTopologySuite.Geometries.Utilities.LinearComponentExtracter.GetLines)
                .Select(line => ShapeParts.Factory.CreateLineString(line.Coordinates))
                .Order(),
        ];
        return OverlayNGRobust.Union((Geometry)ShapeParts.Factory.CreateMultiLineString(lines));
    }
}
