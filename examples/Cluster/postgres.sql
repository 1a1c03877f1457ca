-- Tables for Orleans' ADO.NET grain storage. The provider reads its statements from OrleansQuery, and takes no row back as a conflict.
-- The primary key is what lets only one of two silos create a record.
CREATE TABLE grain_records (
    service text,
    kind    text,
    id_high bigint,
    id_low  bigint,
    id_text text,
    version integer NOT NULL,
    payload bytea,
    PRIMARY KEY (service, kind, id_high, id_low, id_text)
);

-- Positions do not shrink, so trying to compress them only costs time.
ALTER TABLE grain_records ALTER payload SET STORAGE EXTERNAL;

CREATE TABLE IF NOT EXISTS OrleansQuery (QueryKey text PRIMARY KEY, QueryText text NOT NULL);

INSERT INTO OrleansQuery VALUES ('ReadFromStorageKey', $$
    SELECT payload AS "PayloadBinary", version AS "Version" FROM grain_records
    WHERE (service, kind, id_high, id_low, id_text)
        = (@ServiceId, @GrainTypeString, @GrainIdN0, @GrainIdN1, coalesce(@GrainIdExtensionString, ''))
$$), ('WriteToStorageKey', $$
    WITH created AS (
        INSERT INTO grain_records
        SELECT @ServiceId, @GrainTypeString, @GrainIdN0, @GrainIdN1, coalesce(@GrainIdExtensionString, ''), 1, @PayloadBinary
        WHERE @GrainStateVersion IS NULL
        ON CONFLICT DO NOTHING
        RETURNING version
    ), replaced AS (
        UPDATE grain_records SET payload = @PayloadBinary, version = version + 1
        WHERE (service, kind, id_high, id_low, id_text)
            = (@ServiceId, @GrainTypeString, @GrainIdN0, @GrainIdN1, coalesce(@GrainIdExtensionString, ''))
            AND version = @GrainStateVersion
        RETURNING version
    )
    SELECT version AS "NewGrainStateVersion" FROM created UNION ALL SELECT version FROM replaced
$$), ('ClearStorageKey', $$
    UPDATE grain_records SET payload = NULL, version = version + 1
    WHERE (service, kind, id_high, id_low, id_text)
        = (@ServiceId, @GrainTypeString, @GrainIdN0, @GrainIdN1, coalesce(@GrainIdExtensionString, ''))
        AND version = @GrainStateVersion
    RETURNING version
$$), ('DeleteStorageKey', $$
    DELETE FROM grain_records
    WHERE (service, kind, id_high, id_low, id_text)
        = (@ServiceId, @GrainTypeString, @GrainIdN0, @GrainIdN1, coalesce(@GrainIdExtensionString, ''))
        AND version = @GrainStateVersion
    RETURNING version + 1
$$);
