using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>What one record says. Whatever it leaves out keeps its value. One object is reused for a whole file.</summary>
internal sealed class Update
{
    /// <summary>Stands in <see cref="Fields"/> for a field that the record leaves out.</summary>
    public static readonly object Kept = new();

    /// <summary>Null for a record that only moves the clock.</summary>
    public LayerView? Layer { get; set; }

    /// <summary>A <see cref="string"/>, <see cref="long"/> or <see cref="Guid"/>, as the layer's keys are.</summary>
    public object Key { get; set; } = "";

    public DateTimeOffset? Time { get; set; }

    public bool IsRemoval { get; set; }

    /// <summary>A point from coordinate columns, which needs no geometry object.</summary>
    public (double X, double Y, double Z)? Position { get; set; }

    public Geometry? Geometry { get; set; }

    public double? Floor { get; set; }

    public double? Ceiling { get; set; }

    public object?[] Fields { get; set; } = [];
}
