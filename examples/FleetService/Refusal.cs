namespace FleetService;

/// <summary>A request that is turned down, with nothing changed. The client gets it as problem details.</summary>
internal sealed class Refusal(string detail, int status = StatusCodes.Status400BadRequest) : Exception(detail)
{
    public int Status => status;
}
