using System.Security.Cryptography;
using System.Text;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Hosting;

/// <summary>One thing that a request does to the engine. Playing the same steps always gives the same events.</summary>
internal interface IStep;

/// <summary>An update of one layer.</summary>
internal sealed class Edit : FeatureUpdate, IStep
{
    /// <summary>It leaves every field as it is until told otherwise.</summary>
    public Edit(LayerSchema layer)
    {
        Layer = layer;
        if (layer.Fields.Count == 0)
            return;

        Fields = new object?[layer.Fields.Count];
        Fields.AsSpan().Fill(Kept);
    }

    public LayerSchema Layer { get; }

    /// <summary>Where it stood in its request.</summary>
    public int Place { get; set; }

    /// <summary>Whether it is passed over if there is no such feature.</summary>
    public bool NeedsFeature { get; set; }

    /// <summary>A point for a layer of points becomes a position.</summary>
    public void SetGeometry(Geometry geometry)
    {
        geometry = Unwrapped(geometry, Layer.Shape);
        if (Layer.HoldsPoints && geometry is Point { IsEmpty: false } point)
            SetPosition(point.X, point.Y, point.Z);
        else
            Geometry = geometry;
    }

    public void SetPosition(double x, double y, double z = double.NaN)
    {
        if (Layer.HoldsPoints)
            Position = (x, y, Layer.Shape == ShapeKind.Point3D ? z : 0);
        else
            Geometry = new Point(x, y);
    }
}

/// <summary>A new value for a parameter.</summary>
internal sealed record Setting(string Name, object Value, int Place = 0) : IStep;

/// <param name="Time">Null to leave the clock where it is.</param>
/// <param name="Place">That of the first record that it evaluates.</param>
internal sealed record EvaluationStep(DateTimeOffset? Time, int Place = 0) : IStep
{
    /// <summary>It is for a feed's record with no time, whose events have none either, as in <c>topo run</c>.</summary>
    public bool IsTimeless { get; init; }
}

/// <summary>What a request is known by when it comes again.</summary>
/// <param name="Key">Its sender's name for it.</param>
/// <param name="Fingerprint">Tells a retry from another request with that key.</param>
internal sealed record Idempotency(string Key, byte[] Fingerprint)
{
    /// <summary>For a broker, which uses its keys again. Another request then takes the key over, and is not refused.</summary>
    public bool IsReusable { get; init; }

    /// <summary>False if the sender knows this to be the first attempt.</summary>
    public bool MayBeRepeat { get; init; } = true;

    public static Idempotency? Of(string? key, string operation, ReadOnlySpan<byte> request)
    {
        if (key is null)
            return null;
        return key.Length is > 0 and <= 256
            ? new(key, FingerprintOf(operation, request))
            : throw new RequestRefusedException("An Idempotency-Key has 1 to 256 characters.");
    }

    public static byte[] FingerprintOf(string operation, ReadOnlySpan<byte> request)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes(operation + "\n"));
        hash.AppendData(request);
        return hash.GetHashAndReset()[..16];
    }
}

/// <summary>The steps of one request, which go in whole or not at all.</summary>
internal sealed class Batch(Schema schema)
{
    public Schema Schema => schema;

    public List<IStep> Steps { get; } = [];

    public Idempotency? Idempotency { get; set; }

    /// <summary>The length of what it was read from.</summary>
    public long Bytes { get; set; }

    /// <summary>Words a step's place, such as "Line 12".</summary>
    public Func<int, string> NamePlace { get; set; } = static _ => "The request";

    /// <summary>If set, an edit that does not fit is passed over and told to this, and the rest goes in.</summary>
    public Action<string>? OnUnusable { get; set; }

    /// <summary>If set, a refusal that no retry could cure is told to this, and is no failure.</summary>
    public Action<string>? OnRefused { get; set; }

    /// <summary>Whether removing a feature that is not there is refused.</summary>
    public bool RemovesOnlyKnown { get; set; }
}
