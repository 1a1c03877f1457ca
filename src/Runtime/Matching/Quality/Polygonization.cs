using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.Polygonize;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>
/// Keeps a layer filled with the faces that another layer's lines enclose. A face that an edit leaves alone keeps its id.
/// </summary>
internal sealed class Polygonization : Derivation
{
    private readonly TypedStore<string, NoFields> _faces;
    private readonly SlotSet _changedLines = new();
    private bool _isStale = true;

    public Polygonization(FeatureStore lines, TypedStore<string, NoFields> faces)
        : base(lines)
    {
        _faces = faces;
        lines.Changes.Subscribe(_changedLines, ChangeKinds.Shape);
    }

    public IReadOnlyList<LineString> Dangles { get; private set; } = [];

    public IReadOnlyList<LineString> CutEdges { get; private set; } = [];

    public IReadOnlyList<LineString> InvalidRings { get; private set; } = [];

    public override void Refresh()
    {
        if (!_isStale && _changedLines.IsEmpty)
            return;

        _isStale = false;
        _changedLines.Clear();
        Shape[] shapes = [.. Enumerable.Range(0, Origin.SlotCount).Select(slot => Origin.Geometry.ShapeAt(slot).Shape).OfType<Shape>()];
        bool wraps = shapes.Any(shape => shape.Wraps);
        var polygonizer = new Polygonizer();
        polygonizer.Add(Noded(shapes.Select(shape => wraps ? shape.Tiled : shape)));

        Replace(Once(polygonizer.GetPolygons()));
        Dangles = [.. Once(polygonizer.GetDangles())];
        CutEdges = [.. Once(polygonizer.GetCutEdges())];
        InvalidRings = [.. Once(polygonizer.GetInvalidRingLines()).Cast<LineString>()];

        IEnumerable<T> Once<T>(IEnumerable<T> found)
            where T : Geometry => found.Where(each => !wraps || each.EnvelopeInternal.MinX is >= -180 and < 180);
    }

    private void Replace(IEnumerable<Geometry> found)
    {
        var faces = found
            .Select(face => (Id: DerivedIds.OfArea("face", face), Face: face.Normalized()))
            .OrderBy(face => face.Id, StringComparer.Ordinal)
            .ToList();
        foreach (string gone in _faces.Keys.Except(faces.Select(face => face.Id)).ToList())
            _faces.RemoveDerived(gone);
        foreach (var (id, face) in faces)
        {
            int slot = _faces.FindLive(id);
            if (slot < 0 || !_faces.Geometry.ShapeAt(slot).Shape!.Geometry.EqualsExact(face))
                _faces.SetDerived(id, Overlay.ToShape(face, _faces.Geometry.IsGeographic));
        }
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
