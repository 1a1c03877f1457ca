using NetTopologySuite.Geometries;

namespace TopologyDsl.Shapes;

/// <summary>Between our boxes and NetTopologySuite's envelopes.</summary>
internal static class Envelopes
{
    public static Box ToBox(this Envelope envelope) => new(envelope.MinX, envelope.MinY, envelope.MaxX, envelope.MaxY);

    public static Envelope ToEnvelope(this Box box) => new(box.MinX, box.MaxX, box.MinY, box.MaxY);

    public static Geometry ToGeometry(this Box box) => ShapeParts.Factory.ToGeometry(box.ToEnvelope());
}
