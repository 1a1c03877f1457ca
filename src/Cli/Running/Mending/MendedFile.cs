using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>One input of <c>fix</c>, read again with each changed feature's new shape in the file's own coordinate system.</summary>
/// <param name="plan">The file.</param>
/// <param name="changed">The ids of its layer's features that were mended.</param>
/// <param name="inputs">Opens it.</param>
internal sealed class MendedFile(InputPlan plan, HashSet<string> changed, Inputs inputs)
{
    public InputPlan Plan => plan;

    public bool HasChanges => changed.Count > 0;

    /// <summary>Known once its records have been gone through.</summary>
    public CoordinateSystem? System { get; private set; }

    /// <summary>What the file itself states, in its own words.</summary>
    public string? StatedSystem { get; private set; }

    /// <summary>
    /// Where the mended shapes' vertices were in the file. Going back through PROJ would miss them by a hair, and open new gaps.
    /// </summary>
    private Dictionary<(double, double), (double X, double Y)> Origins => field ??= FindOrigins();

    public T Look<T>(Func<InputFile, T> look)
    {
        using var file = new InputFile(plan, inputs);
        _ = file.Source;
        return look(file);
    }

    /// <summary>The reader stands at each record in turn. The shape is null unless the feature has changed.</summary>
    public IEnumerable<(UpdateReader Reader, Geometry? Mended)> Records()
    {
        using var file = new InputFile(plan, inputs);
        var reader = new UpdateReader(file);
        while (reader.MoveNext())
        {
            inputs.Terminal.Interruption.ThrowIfCancellationRequested();
            object key = reader.Update.Key;
            yield return (reader, changed.Contains($"{key}") ? InFileSystem(plan.Layer!.GeometryOf(key)!, reader) : null);
        }
        System = reader.Placement.CoordinateSystem ?? SystemOfUnstated();
        StatedSystem = reader.Source.CoordinateSystem;
    }

    public FeatureTable ToTable()
    {
        var table = new FeatureTable(plan.Layer!.Name);
        foreach (var (reader, mended) in Records())
            table.Add(RecordValues.Of(reader), mended ?? ShapeAsWritten(reader));
        table.System = System;
        return table;
    }

    public static Geometry? ShapeAsWritten(UpdateReader reader) =>
        reader.AsWritten
        ?? (
            reader.Update.Position is var (x, y, z) ? reader.Placement.Transformation.Back(new Point(x, y, z == 0 ? double.NaN : z)) : null
        );

    private CoordinateSystem? SystemOfUnstated() =>
        inputs.Frame.Plane ?? (inputs.Space == Space.Geographic ? inputs.Frame.Parse(SystemText.Wgs84) : null);

    private Geometry InFileSystem(Geometry mended, UpdateReader reader)
    {
        var transformation = reader.Placement.Transformation;
        return transformation.IsNone
            ? mended
            : Geometries.Moved(mended, (x, y, z) =>
                Origins.TryGetValue((x, y), out var origin) ? (origin.X, origin.Y, z) : transformation.Back(x, y, z)
            );
    }

    private Dictionary<(double, double), (double X, double Y)> FindOrigins()
    {
        var shapes = plan.Layer!.Features().Where(feature => changed.Contains($"{feature.Key}"));
        var wanted = shapes.SelectMany(feature => feature.Geometry.Coordinates).Select(vertex => (vertex.X, vertex.Y)).ToHashSet();
        Dictionary<(double, double), (double X, double Y)> origins = [];
        using var file = new InputFile(plan, inputs);
        var reader = new UpdateReader(file);
        while (reader.MoveNext())
        {
            foreach (var vertex in reader.AsWritten?.Coordinates ?? [])
            {
                var (x, y, _) = reader.Placement.Transformation.Forward(vertex.X, vertex.Y, vertex.Z);
                if (wanted.Contains((x, y)))
                    origins[(x, y)] = (vertex.X, vertex.Y);
            }
        }
        return origins;
    }
}
