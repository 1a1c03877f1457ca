using NetTopologySuite.Geometries;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>
/// Keeps a layer filled with the faces that another layer's lines enclose. A face that an edit leaves alone keeps its id.
/// </summary>
internal sealed class Polygonization : Derivation
{
    private readonly TypedStore<string, NoFields> _layer;
    private readonly SlotSet _changedLines = new();
    private Shape?[] _lines = [];
    private LineFaces? _faces;
    private Leftovers? _leftovers;
    private int _published;

    public Polygonization(FeatureStore lines, TypedStore<string, NoFields> faces)
        : base(lines)
    {
        _layer = faces;
        lines.Changes.Subscribe(_changedLines, ChangeKinds.Shape);
    }

    /// <summary>The lines that bound no face. They take a pass over the whole layer, so they wait until they are asked for.</summary>
    public Leftovers Unused => _leftovers ??= FindLeftovers();

    /// <summary>How often all faces have been worked out afresh.</summary>
    public int FullRuns { get; private set; }

    public override void Refresh()
    {
        if (_faces is not null && _changedLines.IsEmpty)
            return;

        _leftovers = null;
        Arrays.Reserve(ref _lines, Origin.SlotCount);
        if (_faces is null || !TryEdit(_faces))
        {
            for (int slot = 0; slot < _lines.Length; slot++)
                _lines[slot] = LineAt(slot);
            _faces = new([.. _lines.OfType<Shape>()], Origin.Geometry.Space);
            _faces.Touched.UnionWith(_layer.Keys);
            FullRuns++;
        }

        _changedLines.Clear();
        Publish(_faces);
    }

    private Shape? LineAt(int slot) => slot < Origin.SlotCount && Origin.Geometry.Keep(slot) is { IsEmpty: false } line ? line : null;

    /// <summary>A snapshot brings faces of its own, and changes every line.</summary>
    private bool TryEdit(LineFaces faces)
    {
        if (_changedLines.Count() > Origin.Count / 4 || _layer.Count != _published)
            return false;

        faces.Allowance = faces.Vertices;
        foreach (int slot in _changedLines)
        {
            var line = LineAt(slot);
            if (line != _lines[slot] && !faces.TryReplace(_lines[slot], line))
                return false;
            _lines[slot] = line;
        }
        return true;
    }

    private void Publish(LineFaces faces)
    {
        string[] ids = [.. faces.Touched.Order(StringComparer.Ordinal)];
        foreach (string id in ids.Where(id => faces.Find(id) is null).OrderBy(_layer.FindLive))
            _layer.RemoveDerived(id);
        foreach (string id in ids)
        {
            int slot = _layer.FindLive(id);
            if (faces.Find(id) is { } face && (slot < 0 || !_layer.Geometry.ShapeAt(slot).Shape!.Geometry.EqualsExact(face.Geometry)))
                _layer.SetDerived(id, face);
        }

        faces.Touched.Clear();
        _published = _layer.Count;
    }

    private Leftovers FindLeftovers()
    {
        if (_faces is null)
            return new([], [], []);

        var all = _faces.PolygonizeAll();
        return new(
            [.. _faces.Once(all.GetDangles().Distinct<LineString>(ReferenceEqualityComparer.Instance))],
            [.. _faces.Once(all.GetCutEdges())],
            [.. _faces.Once(all.GetInvalidRingLines()).Cast<LineString>()]
        );
    }

    internal sealed record Leftovers(LineString[] Dangles, LineString[] CutEdges, LineString[] InvalidRings);
}
