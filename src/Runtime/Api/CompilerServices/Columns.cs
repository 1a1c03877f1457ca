using System.ComponentModel;
using System.Runtime.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.CompilerServices;

/// <summary>Reads a layer by slot, for a generated evaluator.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct Columns<TKey, TFields>(Layer<TKey, TFields> layer)
    where TKey : notnull
{
    private readonly KeyedStore<TKey> _keys = layer.Store;
    private readonly FieldColumn<TFields> _fields = layer.Store.Fields;
    private readonly GeometryColumns _geometry = layer.Store.Geometry;

    /// <summary>The feature's id.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TKey Key(int slot) => _keys.KeyColumn[slot];

    /// <summary>The feature's fields.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref readonly TFields Fields(int slot) => ref _fields[slot];

    /// <summary>The geometry of a point layer's feature.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Figure Point(int slot) => _geometry.PointAt(slot);

    /// <summary>The geometry of a 3D point layer's feature.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Figure Point3D(int slot) => _geometry.Point3DAt(slot);

    /// <summary>The geometry of any other layer's feature.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Figure Shape(int slot) => _geometry.ShapeAt(slot);
}
